package e2e

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// pressTab has bash complete the line in $0 with the script of the line's program.
// Its one function stands in for the bash-completion package.
const pressTab = `
_get_comp_words_by_ref() { words=("${COMP_WORDS[@]}") cword=$COMP_CWORD cur=${words[cword]} prev=${words[cword-1]}; }
read -ra COMP_WORDS <<<"$0"
COMP_CWORD=$((${#COMP_WORDS[@]} - 1)) COMP_LINE=$0 COMP_POINT=${#0}
eval "$("$COMP_WORDS" completion bash)"
$(complete -p "$COMP_WORDS" | sed 's/.*-F \([^ ]*\).*/\1/')
printf '%s\n' "${COMPREPLY[@]}"`

func TestBashCompletion(t *testing.T) {
	bash, err := exec.LookPath("bash")
	if err != nil {
		t.Skip("needs bash")
	}
	bin := filepath.Dir(binary(t, "coordinator"))
	for line, want := range map[string]string{
		"coordinator page":         "pagerank",
		"coordinator z --run-":     "--run-dir",
		"coordinator z --search f": "full",
		"coordinator h --method c": "continuation",
	} {
		cmd := command(bash, "-c", `PATH=$1:$PATH;`+pressTab, line, bin)
		if got := strings.Fields(start(t, cmd).wait(0)); !slices.Contains(got, want) {
			t.Errorf("%q completes to %q, want %s", line, got, want)
		}
	}
}

func TestCompletionScriptsOfOtherShells(t *testing.T) {
	for shell, want := range map[string]string{"zsh": "#compdef", "fish": "complete -c", "powershell": "Register-ArgumentCompleter"} {
		if !strings.Contains(coordinator(t, "completion", shell).wait(0), want) {
			t.Errorf("the script for %s lacks %q", shell, want)
		}
	}
}
