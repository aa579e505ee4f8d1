package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/testenv"
)

const agentConfig = `# A card.
parent = 'C:\node'
id = 1_000
source = "linux" # Not sim.
interfaces = [
  "eth*",
  "a,b",
]
no-export = true
hold = "90s"
`

func configFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantFlags(t *testing.T, want map[string]string, args ...string) {
	t.Helper()
	f, err := parsed(t, args...)
	if err != nil {
		t.Fatal(err)
	}

	for name, value := range want {
		if got := f.Lookup(name).Value.String(); got != value {
			t.Errorf("--%s is %q, not %q", name, got, value)
		}
	}
}

func TestAFileIsReadAsEditorsSaveIt(t *testing.T) {
	want := map[string]string{
		"parent":     `C:\node`,
		"id":         "1000",
		"source":     "linux",
		"interfaces": "eth*,a,b",
		"no-export":  "true",
		"hold":       "1m30s",
	}

	for name, text := range testenv.Saved(t, agentConfig) {
		t.Run(name, func(t *testing.T) {
			wantFlags(t, want, "agent", "--config", configFile(t, text))
		})
	}
}

func TestTheFileComesLast(t *testing.T) {
	t.Setenv("LINECAST_CONFIG", configFile(t, agentConfig))
	t.Setenv("LINECAST_ID", "2")
	t.Setenv("LINECAST_HOLD", "2s")

	want := map[string]string{"id": "3", "hold": "2s", "interfaces": "lo", "source": "linux"}
	wantFlags(t, want, "agent", "--id", "3", "--interfaces", "lo")
}

func TestAMistakeInAFileIsNamed(t *testing.T) {
	mistakes := []struct{ text, want string }{
		{"id = 1\n\nsourceport = 2", `a.toml:3: unknown key "sourceport"; did you mean source-port?`},
		{"colour = 1\r\nsource_port = 2\r\n", `a.toml:2: unknown key "source_port"; did you mean source-port?`},
		{"log.format = 'json'", `a.toml:1: unknown key "log.format"; did you mean log-format?`},
		{"config = 'other.toml'", `a.toml:1: unknown key "config"`},
		{
			"\nsource-port = 70000",
			`a.toml:2: key "source-port": invalid value "70000": expected a number from 1 to 65535`,
		},
		{"hold = 5", `a.toml:1: key "hold": invalid value "5": expected a positive duration`},
		{"no-export = 'yes'", `a.toml:1: key "no-export": invalid value "yes": expected true or false`},
		{"id = [1, 2]", `a.toml:1: key "id": expected one value`},
		{"id = 1.5", `a.toml:1: key "id": expected text in quotes, a whole number`},
		{"id = 1\nid = 2", `a.toml:2: key "id": `},
		{"id = 1\nsource = linux", `a.toml:2: key "source": `},
		{"id = 1\nhold = 5s", `a.toml:2: key "hold": `},
		{"source = “sim”", "straight quotes"},
		{"id = 1\n# caf\xe9", "a.toml:2: the text is not UTF-8"},
		{"id = 1\nhold\u00a0= '5s'", "a.toml:2: the line has a no-break space (U+00A0)"},
		{"hold =\u00a0'5s'", "a.toml:1: the line has a no-break space"},
		{"id = 1\u00a0\n", "a.toml:1: the line has a no-break space"},
		{"interfaces = [\n\u00a0 'a']", "a.toml:2: the line has a no-break space"},
		{"\u200bid = 1", "a.toml:1: the line has an invisible character (U+200B)"},
		{"hold = 5s # a\u00a0b", "straight quotes"},
		{"interfaces = [\n", "a.toml:"},
		{"id: 1", "a.toml:1: "},
		{"\n[agent]\nid = 1", `a.toml:2: the file has no tables`},
		{"\x00\x01", "it is binary"},
	}

	for _, m := range mistakes {
		_, err := parsed(t, "agent", "--config", configFile(t, m.text))
		if !command.IsUsage(err) || !strings.Contains(err.Error(), m.want) {
			t.Errorf("%q: got %v, want %s", m.text, err, m.want)
		}
	}
}

func TestTheUnitsRunWithTheShippedFiles(t *testing.T) {
	packaging := filepath.Join(testenv.Root(t), "packaging")
	units := map[string]string{
		"linecast-host.service": "host", "linecast-parent.service": "parent", "linecast-agent@.service": "agent",
	}

	for unit, name := range units {
		text := testenv.Read(t, filepath.Join(packaging, "systemd", unit))
		execStart := regexp.MustCompile(`(?m)^ExecStart=linecast[ -]` + name + ` --config /etc/linecast/(\S+)$`)
		start := execStart.FindStringSubmatch(text)
		if start == nil {
			t.Fatalf("%s does not start the %s with a file", unit, name)
		}

		shipped := testenv.Read(t, filepath.Join(packaging, "etc", strings.ReplaceAll(start[1], "%i", "interfaces")))
		wantFlags(t, map[string]string{"log-format": "text"}, name, "--config", configFile(t, shipped))

		uncommented := regexp.MustCompile(`(?m)^#([a-z])`).ReplaceAllString(shipped, "$1")
		wantFlags(t, map[string]string{"log-format": "json"}, name, "--config", configFile(t, uncommented))
	}
}
