#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the one code sample of a language from a manual page: extract_sample.py PAGE LANGUAGE."""

import re
import sys
from pathlib import Path

page, language = sys.argv[1:]
[sample] = re.findall(rf"^```{language}\n(.*?)^```$", Path(page).read_text(), re.M | re.S)
sys.stdout.write(sample)
