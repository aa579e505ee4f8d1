package e2e

import (
	"crypto/x509"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/linecast/linecast/internal/testenv"
)

// A guideStep is a command of a console block, or a whole sh block.
type guideStep struct {
	// host is the name before the $ of the prompt.
	host    string
	command string
	// shown is the output that the page shows.
	shown []string
}

var promptLine = regexp.MustCompile(`^(\w*)\$ (.*)`)

func stepsOf(page string) (steps []guideStep) {
	for _, block := range fencedBlock.FindAllStringSubmatch(page, -1) {
		switch language, text := block[1], block[2]; language {
		case "sh":
			steps = append(steps, guideStep{command: text})
		case "console":
			steps = append(steps, consoleSteps(text)...)
		}
	}
	return steps
}

func consoleSteps(block string) (steps []guideStep) {
	for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
		if prompt := promptLine.FindStringSubmatch(line); prompt != nil {
			steps = append(steps, guideStep{host: prompt[1], command: prompt[2]})
			continue
		}

		last := &steps[len(steps)-1]
		last.shown = append(last.shown, line)
	}
	return steps
}

var longNumber = regexp.MustCompile(`\d\d+`)

// isShownBy looks for each line that the page shows. Spacing may differ, and so may a number of several digits, such
// as a counter or a time. … stands for any text.
func (s guideStep) isShownBy(output string) bool {
	for _, line := range s.shown {
		pattern := regexp.QuoteMeta(strings.Join(strings.Fields(line), " "))
		pattern = longNumber.ReplaceAllLiteralString(pattern, `\d+`)
		pattern = strings.NewReplacer(" ", " +", "…", ".*").Replace(pattern)

		if !regexp.MustCompile("(?m)^ *" + pattern + " *$").MatchString(output) {
			return false
		}
	}
	return true
}

// wantedStatus is 1 where the page shows one of linecast's errors.
func (s guideStep) wantedStatus() int {
	if len(s.shown) > 0 && strings.HasPrefix(s.shown[0], "linecast ") {
		return 1
	}
	return 0
}

// guideHosts are the addresses that the guides give to their prompts.
var guideHosts = map[string]string{
	"": "192.0.2.1", "rp": "192.0.2.1", "collector": "192.0.2.7",
	"card1": "192.0.2.11", "card2": "192.0.2.12", "laptop": "192.0.2.20",
}

// A guideLab has a namespace for each prompt, on one bridge. They share a directory, so no file has to be copied.
type guideLab struct {
	t      *testing.T
	dir    string
	path   []string
	bridge netns
	hosts  map[string]netns
}

func newGuideLab(t *testing.T) *guideLab {
	t.Helper()
	lab := &guideLab{
		t:      t,
		dir:    tempDir(t),
		path:   []string{filepath.Dir(must(build())), "/usr/sbin", "/usr/bin", "/sbin", "/bin"},
		bridge: newNetns(t),
		hosts:  map[string]netns{},
	}
	lab.bridge.ip("link add lan type bridge", "link set lan up")
	return lab
}

func (lab *guideLab) host(name string) netns {
	if ns, exists := lab.hosts[name]; exists {
		return ns
	}

	ns := newNetns(lab.t)
	port := fmt.Sprint("port", len(lab.hosts))
	lab.bridge.ip("link add "+port+" type veth peer name eth0 netns "+ns.name, "link set "+port+" master lan up")
	ns.ip("address add "+guideHosts[name]+"/24 dev eth0", "link set eth0 up", "link set lo up")
	lab.hosts[name] = ns
	return ns
}

// require puts an outside program on the PATH, after the system's directories.
func (lab *guideLab) require(program string) {
	lab.path = append(lab.path, filepath.Dir(testenv.Program(lab.t, program)))
}

func (lab *guideLab) shell(host, script string) *exec.Cmd {
	// packaging/release installs these files there.
	script = strings.ReplaceAll(script, "/usr/share/linecast/prometheus/", must(filepath.Abs(shippedPrometheus))+"/")

	cmd := lab.host(host).inside(exec.Command("bash", "-e", "-c", script))
	cmd.Dir = lab.dir
	cmd.Env = []string{
		"HOME=" + lab.dir, "PATH=" + strings.Join(lab.path, ":"),
		"GORACE=atexit_sleep_ms=0", "LINECAST_DRAIN=100ms",
	}
	return cmd
}

func readinessOf(command string) string {
	switch {
	case strings.HasPrefix(command, "prometheus "):
		return "Server is ready"
	case strings.Contains(command, "agent --parent"):
		return "registered with the parent"
	}
	return "msg=ready"
}

// onlyLooks matches the commands that can be repeated until what they look for has arrived.
var onlyLooks = regexp.MustCompile(`^(linecast (get|status)|grep) `)

func (lab *guideLab) perform(step guideStep) {
	lab.t.Log(step.host+"$", step.command)
	if command, inBackground := strings.CutSuffix(step.command, " &"); inBackground {
		start(lab.t, lab.shell(step.host, "exec "+command)).await(readinessOf(command))
		return
	}

	eventually(lab.t, "the output is as shown", func() bool {
		p, status := run(lab.t, lab.shell(step.host, step.command))
		output := p.stdout.String() + p.stderr.String()
		if status == step.wantedStatus() && step.isShownBy(output) {
			return true
		}

		if !onlyLooks.MatchString(step.command) {
			lab.t.Fatalf("exit status %d, and the output:\n%.2000s\nThe page shows:\n%s", status, output,
				strings.Join(step.shown, ""))
		}
		return false
	})
}

func (lab *guideLab) follow(page string) {
	steps := stepsOf(page)
	if len(steps) == 0 {
		lab.t.Fatal("the page has no commands")
	}
	for _, step := range steps {
		lab.perform(step)
	}
}

func TestTheTutorialEndsInAGraph(t *testing.T) {
	t.Parallel()
	lab := newGuideLab(t)
	lab.require("prometheus")
	page := testenv.Read(t, "../docs/tutorial.md")
	lab.follow(page)

	// The updates themselves are traffic on lo.
	query := regexp.MustCompile("```promql\n(.*)").FindStringSubmatch(page)[1]
	inside := &http.Client{Transport: &http.Transport{DialContext: lab.host("").dial}}
	defer inside.CloseIdleConnections()
	prometheus{client{t, "http://127.0.0.1:9091", inside, http.Header{}}}.await(query + " > 0")
}

// guideNeeds has what a guide expects its reader to have already.
var guideNeeds = map[string]func(*guideLab){
	"chassis.md": func(lab *guideLab) { lab.path = append(lab.path, filepath.Dir(buildAgent(lab.t))) },
	"https-collectors.md": func(lab *guideLab) {
		putFile(lab.t, filepath.Join(lab.dir, "c-collector.pem"),
			chainAsPEM(certify(x509.Certificate{}, nil).Certificate...))
	},
	"kafka.md": func(lab *guideLab) {
		lab.require("kcat")
		broker := must(kfake.NewCluster(kfake.ListenFn(lab.host("collector").listen), kfake.Ports(9092),
			kfake.SeedTopics(1, "linecast"), kfake.MaxVersions(kversion.V2_8_0())))
		lab.t.Cleanup(broker.Close)
	},
	"netconf.md": func(lab *guideLab) {
		lab.require("ssh-keygen")
		if lab.shell("", "python3 -c 'import ncclient'").Run() != nil {
			testenv.Missing(lab.t, "ncclient")
		}
	},
	"read-only-user.md": func(lab *guideLab) { lab.require("openssl") },
}

func TestTheGuidesCommandsDoWhatTheyShow(t *testing.T) {
	t.Parallel()
	for _, path := range must(filepath.Glob("../docs/guides/*.md")) {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			lab := newGuideLab(t)
			if provide := guideNeeds[name]; provide != nil {
				provide(lab)
			}
			lab.follow(testenv.Read(t, path))
		})
	}
}
