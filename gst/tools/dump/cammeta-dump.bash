# SPDX-License-Identifier: LGPL-2.1-or-later
# shellcheck shell=bash
# Bash completion for cammeta-dump.

_cammeta_dump() {
  local current=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} words prefix=
  # Bash splits --codec=h264 into three words.
  if [[ $current == = ]]; then
    current=
  elif [[ $option == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 2]}
  fi

  case $option in
    --codec) words='h264 h265 mpeg4 jpeg' ;;
    --model) words='SNC-P5 SNC-RH124 SNC-RS44 SNC-RX550 SNC-RZ25 SNC-RZ30 SNC-RZ50' ;;
    --text-encoding) words='BIG5 EUC-JP EUC-KR GBK ISO-8859-1 SHIFT_JIS WINDOWS-1251 WINDOWS-1252' ;;
    --from | --to) words="now today yesterday $(date +%F)" ;;
    --trigger)
      words='auto any motion alarm tamper pir audio-alarm video-loss temperature-alarm windows'
      words+=' inputs outputs objects rules person face vehicle bike plate animal'
      # Only the word after the last + is completed.
      prefix=${current%"${current##*+}"}
      ;;
    --pictures)
      mapfile -t COMPREPLY < <(compgen -d -- "$current")
      return 0
      ;;
    --timezone | -z)
      words="UTC $(grep -sv '^#' "${TZDIR:-/usr/share/zoneinfo}/zone.tab" | cut -f3)"
      ;;
    *)
      # With no match, bash completes file names.
      COMPREPLY=()
      [[ $current == -* ]] || return 0
      words='--audio --camera --changes --codec --csv --events --export --from --help --json'
      words+=' --model --password-file --pictures --probe --reconnect --srt --summary'
      words+=' --text-encoding --timeline --timezone --tls-fingerprint --to --trigger --version'
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$words" -- "${current#"$prefix"}")
}

complete -o default -F _cammeta_dump cammeta-dump
