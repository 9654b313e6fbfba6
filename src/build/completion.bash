# Bash completion for smithyd. The options come from --help, so they are those of the program at hand.

_smithyd() {
	local program=${1/#\~/$HOME} word=$2
	local commands='gen check test ast openapi new'
	local -a command=()
	local words

	if ((COMP_CWORD > 1)) && [[ " $commands " == *" ${COMP_WORDS[1]} "* ]]; then
		command=("${COMP_WORDS[1]}")
	fi

	if [[ $word == -* ]]; then
		words=$("$program" "${command[@]}" --help 2>/dev/null |
			grep -oE -- '--[a-z][a-z0-9-]*' | sort -u)
	elif ((COMP_CWORD == 1)); then
		words=$commands
	fi
	mapfile -t COMPREPLY < <(compgen -W "${words-}" -- "$word")
}

# Anything else is completed as a file name.
complete -o default -F _smithyd smithyd
