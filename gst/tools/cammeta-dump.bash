# shellcheck shell=bash
# Bash completion for cammeta-dump.

_cammeta_dump() {
  local current=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} words
  # Bash splits --codec=h264 into three words.
  if [[ $current == = ]]; then
    current=
  elif [[ $option == = ]]; then
    option=${COMP_WORDS[COMP_CWORD - 2]}
  fi

  case $option in
    --codec) words='h264 h265 mpeg4 jpeg' ;;
    --model) words='SNC-P5 SNC-RH124 SNC-RS44 SNC-RX550 SNC-RZ25 SNC-RZ30 SNC-RZ50' ;;
    --timezone | -z)
      words="UTC $(grep -sv '^#' "${TZDIR:-/usr/share/zoneinfo}/zone.tab" | cut -f3)"
      ;;
    *)
      # With no match, bash completes file names.
      COMPREPLY=()
      [[ $current == -* ]] || return 0
      words='--audio --changes --codec --events --help --json --model --summary --timezone'
      words+=' --version'
      ;;
  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _cammeta_dump cammeta-dump
