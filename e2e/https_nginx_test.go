package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/linecast/linecast/internal/testenv"
)

const echoModule = "/usr/lib/nginx/modules/ngx_http_echo_module.so"

// nginxConfig leaves keepalive_requests at 1,000. Without the echo module nginx would not read the bodies.
const nginxConfig = `load_module %s;
daemon off; master_process off; pid nginx.pid; error_log stderr notice;
events {}
http {
  client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  client_body_buffer_size 64k;
  log_format requests escape=json
    '{"Port": $remote_port, "Connection": $connection, "Protocol": "$server_protocol", '
    '"Status": "$status", "Body": "$request_body"}';
  access_log requests.log requests;
  server {
    listen 127.0.0.1:%d ssl http2;
    ssl_protocols TLSv1.3; ssl_certificate server.pem; ssl_certificate_key server.key;
    location = /notif/capabilities { return 404; }
    location = /notif/relay-notification { echo_read_request_body; echo; }
  }
}`

// An nginxLog is read as it grows.
type nginxLog struct {
	feed
	path        string
	offset      int
	connections map[uint16]map[int]bool
}

func (l *nginxLog) events() []event {
	l.t.Helper()
	for line := range strings.Lines(testenv.Read(l.t, l.path)[l.offset:]) {
		var r struct {
			Port                   uint16
			Connection             int
			Protocol, Status, Body string
		}
		if !strings.HasSuffix(line, "\n") {
			break
		}
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			l.t.Fatalf("%v in %s", err, line)
		}
		l.offset += len(line)
		if r.Status != "200" || r.Body == "" {
			continue
		}
		if l.add(r.Body, r.Port, r.Protocol); l.connections[r.Port] == nil {
			l.connections[r.Port] = map[int]bool{}
		}
		l.connections[r.Port][r.Connection] = true
	}
	return l.all()
}

func TestNginxGetsEveryNumberFromOnePortPerPublisher(t *testing.T) {
	t.Parallel()
	program := testenv.Program(t, "nginx", "/usr/sbin/nginx")
	if _, err := os.Stat(echoModule); err != nil {
		testenv.Missing(t, "nginx's echo module")
	}
	n := newNode(t, 2)
	s := newStation(t)
	dir := tempDir(t)
	putFile(t, filepath.Join(dir, "server.pem"), chainAsPEM(s.certificate.Certificate...))
	putFile(t, filepath.Join(dir, "server.key"), keyAsPEM(s.certificate))
	log := &nginxLog{
		feed:        feed{t: t},
		path:        putFile(t, filepath.Join(dir, "requests.log"), ""),
		connections: map[uint16]map[int]bool{},
	}
	start(t,
		exec.Command(program, "-e", "stderr", "-p", dir, "-c",
			putFile(t, filepath.Join(dir, "nginx.conf"), fmt.Sprintf(nginxConfig, echoModule, s.port))))

	n.useStation(s, instance{})
	n.configureMany(30, allInterfaces+"/oper-status", 10)
	eventually(t, "each agent is past nginx's 1,000 requests", func() bool {
		past := map[uint16]bool{}
		for _, e := range log.events() {
			past[e.port] = past[e.port] || e.sequence > 1100
		}
		return past[n.ports[1]] && past[n.ports[2]]
	})
	for id, port := range n.ports {
		if wantNoGap(t, port, log.events); id != 0 && len(log.connections[port]) < 2 {
			t.Errorf("publisher %d needed only one connection", id)
		}
	}
	// A GOAWAY names the last request that nginx takes, so none is sent twice.
	type numbered struct {
		port   uint16
		number uint32
	}
	seen := map[numbered]bool{}
	for _, e := range log.events() {
		if seen[numbered{e.port, e.sequence}] {
			t.Errorf("number %d came twice from port %d", e.sequence, e.port)
		}
		seen[numbered{e.port, e.sequence}] = true
	}
	n.wantSourcePorts(&log.feed)
	wantEqual(t, "the protocol", log.all()[0].protocol, "HTTP/2.0")
}
