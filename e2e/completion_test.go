package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

func TestShellsCompleteCommandsFlagsAndValues(t *testing.T) {
	t.Parallel()
	// Bash and zsh complete only at a terminal, so these set what the line editor would.
	for shell, script := range map[string]string{
		"bash": `source <(linecast completion bash); read -ra COMP_WORDS <<<"$LINE"
			COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
			_linecast linecast "${COMP_WORDS[COMP_CWORD]}"; printf '%s\n' "${COMPREPLY[@]}"`,
		"zsh": `compdef() { :; }; _describe() { print -rl -- "${(@P)2}"; }; source <(linecast completion zsh)
			words=(${=LINE}); CURRENT=$#words; _linecast`,
		"fish": `linecast completion fish | source; complete --do-complete $LINE`,
	} {
		t.Run(shell, func(t *testing.T) {
			t.Parallel()
			program := testenv.Program(t, shell)
			home := tempDir(t)
			// Without this folder, fish starts a process of its own to read all manual pages.
			if err := os.MkdirAll(filepath.Join(home, ".local/share/fish/generated_completions"), 0o700); err != nil {
				t.Fatal(err)
			}
			for line, want := range map[string]string{
				"linecast cred":                        "credentials",
				"linecast key r":                       "retire rotate",
				"linecast agent --no-export --metrics": "--metrics-listen",
				"linecast parent --log-format j":       "json",
				"linecast agent --source=li":           "--source=linux",
			} {
				cmd := exec.Command(program, "-c", script)
				cmd.Env = []string{
					"LINE=" + line, "HOME=" + home, "PATH=" + filepath.Dir(must(build())) + ":" + os.Getenv("PATH"),
				}
				p, _ := run(t, cmd)
				got := regexp.MustCompile(`(?m)^[\w=-]+`).FindAllString(p.stdout.String(), -1)
				slices.Sort(got)
				wantEqual(t, "the completion of "+line, strings.Join(got, " "), want)
			}
		})
	}
}
