# For bash, and for zsh after `autoload bashcompinit; bashcompinit`.
complete -o default -C 'lvsvc complete --' lvsvc
