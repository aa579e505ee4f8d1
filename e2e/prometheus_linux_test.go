package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/linecast/linecast/internal/testenv"
)

const shippedPrometheus = "../examples/prometheus/"

// A prometheus is Debian's server.
type prometheus struct{ client }

// startPrometheus runs the shipped configuration, with another target and shorter intervals.
func startPrometheus(t *testing.T, values exposition) prometheus {
	t.Helper()
	dir := t.TempDir()
	adapt := strings.NewReplacer("127.0.0.1:9480", must(url.Parse(values.url)).Host, ": 5s", ": 1s")
	for _, name := range []string{"prometheus.yml", "alerts.yml"} {
		putFile(t, filepath.Join(dir, name), adapt.Replace(testenv.Read(t, shippedPrometheus+name)))
	}

	address := "127.0.0.1:" + decimal(testenv.Port(t))
	start(t, exec.Command(testenv.Program(t, "prometheus"), "--config.file", filepath.Join(dir, "prometheus.yml"),
		"--storage.tsdb.path", filepath.Join(dir, "data"), "--web.listen-address", address)).await("Server is ready")
	return prometheus{client{t, "http://" + address, http.DefaultClient, http.Header{}}}
}

// query returns the value of each series.
func (p prometheus) query(expression string, at time.Time) (values []float64) {
	p.t.Helper()
	form := url.Values{"query": {expression}, "time": {at.Format(time.RFC3339Nano)}}
	answer := p.get("/api/v1/query?" + form.Encode())

	var reply struct {
		Error string
		Data  struct {
			Result []struct{ Value [2]json.Number }
		}
	}
	if err := json.Unmarshal([]byte(answer.body), &reply); err != nil || reply.Error != "" {
		p.t.Fatalf("%s: %v %s", expression, err, reply.Error)
	}
	for _, series := range reply.Data.Result {
		values = append(values, must(series.Value[1].Float64()))
	}
	return values
}

func (p prometheus) await(expression string) {
	p.t.Helper()
	eventually(p.t, "Prometheus has "+expression, func() bool { return p.query(expression, time.Now()) != nil })
}

// awaitScrapes waits for two more scrapes, and returns the time of the last.
func (p prometheus) awaitScrapes(series string) time.Time {
	p.t.Helper()
	for range 2 {
		p.await(fmt.Sprintf("timestamp(%s) > %.3f", series, float64(time.Now().UnixMilli())/1000))
	}
	return time.UnixMilli(int64(math.Round(1000 * p.query("timestamp("+series+")", time.Now())[0])))
}

func dashboardQueries(t *testing.T) (queries []string) {
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal([]byte(testenv.Read(t, shippedPrometheus+"dashboard.json")), &dashboard); err != nil {
		t.Fatal(err)
	}

	variables := strings.NewReplacer("$node", ".*", "$interface", ".*", "$__rate_interval", "1m")
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, variables.Replace(target.Expr))
		}
	}
	if len(queries) < len(dashboard.Panels) || queries == nil {
		t.Fatal("a panel has no query")
	}
	return queries
}

func TestPrometheusGraphsTheTrafficThatWasSent(t *testing.T) {
	t.Parallel()
	red, blue := joined(t)
	red.ip("neighbour add 192.0.2.2 lladdr 02:00:00:00:00:02 dev eth0") // No ARP adds to the count.
	n := newNode(t, 0)
	n.addAgent(1, "--source", "linux", "--netns", blue.name)
	values := n.addExporter()
	n.patch(subscriptionsPath, subscriptionConfig(1, "collector", terms(allInterfaces, 50))).want(http.StatusNoContent)

	const received = `ietf_interfaces_interface_statistics_in_octets_total{interface_name="eth0"}`
	server := startPrometheus(t, values)
	testenv.Promtool(t, values.await("in_octets_total"), "check", "metrics")
	testenv.Promtool(t, "", "check", "config", shippedPrometheus+"prometheus.yml")

	// Each frame has 1,000 bytes of data and 42 of headers.
	const frames, frameSize = 500, 1042
	quiet := server.awaitScrapes(received)
	before := blue.link("eth0").Stats.RX.Bytes
	sender := fmt.Sprintf("import socket\ns = socket.socket(type=socket.SOCK_DGRAM)\n"+
		"for _ in range(%d): s.sendto(bytes(1000), ('192.0.2.2', 9))", frames)
	must(exec.Command("ip", "netns", "exec", red.name, testenv.Program(t, "python3"), "-c", sender).Output())
	server.await(received + " >= " + strconv.FormatUint(before+frames*frameSize, 10))
	end := server.awaitScrapes(received)

	// The window ends at a sample, and the counter begins near 0, so rate() has nothing to extrapolate.
	window := end.Sub(quiet) + 100*time.Millisecond
	rate := server.query(fmt.Sprintf("rate(%s[%dms])", received, window.Milliseconds()), end)
	if want := frames * frameSize / window.Seconds(); len(rate) != 1 || math.Abs(rate[0]/want-1) > 0.005 {
		t.Errorf("the rate is %v; want %.0f bytes a second", rate, want)
	}

	for _, query := range dashboardQueries(t) {
		server.await(query)
	}

	red.ip("link set eth0 down")
	server.await(`ALERTS{alertname="InterfaceDown",interface_name="eth0"}`)
	n.agents[1].signal(syscall.SIGSTOP)
	server.await(`ALERTS{alertname="PublisherMissing",publisher="1"}`)
	server.await("absent(" + received + ")")
}
