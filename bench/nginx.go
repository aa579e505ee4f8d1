//go:build linux

package main

import (
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/linecast/linecast/internal/notif"
)

// nginxConfig has one cipher, so that all clients do the same work.
// Without the echo module nginx would not read the bodies.
const nginxConfig = `load_module /usr/lib/nginx/modules/ngx_http_echo_module.so;
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
  client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
  client_body_buffer_size 64k; keepalive_requests 1000000000;
  log_format posts '$connection $status $content_length';
  access_log off;
  server {
    listen 127.0.0.1:%d ssl http2;
    ssl_protocols TLSv1.3; ssl_conf_command Ciphersuites TLS_AES_128_GCM_SHA256;
    ssl_certificate nginx.pem; ssl_certificate_key nginx.key;
    location = /capabilities { return 404; }
    location = /relay-notification { access_log posts.log posts buffer=256k flush=50ms; echo_read_request_body; echo; }
  }
}`

// An nginx is an HTTPS-notif receiver that reads each message and logs its length.
type nginx struct {
	process  *exec.Cmd
	endpoint *notif.Endpoint
	log      string
}

func startNginx(r *rig) nginx {
	port := freePort()
	check(exec.Command("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
		"-subj", "/CN=nginx", "-keyout", r.path("nginx.key"), "-out", r.path("nginx.pem")).Run())
	check(os.WriteFile(r.path("nginx.conf"), fmt.Appendf(nil, nginxConfig, port), 0o600))
	process, _ := r.start("/usr/sbin/nginx", "-e", "stderr", "-p", r.dir, "-c", r.path("nginx.conf"))
	certificate, _ := pem.Decode(must(os.ReadFile(r.path("nginx.pem"))))
	endpoint := &notif.Endpoint{
		Host:  "127.0.0.1",
		Port:  port,
		HTTPS: &notif.HTTPS{},
		TLS:   &notif.TLS{Pinned: [][]byte{certificate.Bytes}},
	}
	await("nginx listens", func() bool {
		conn, err := net.Dial("tcp", endpoint.Address())
		return err == nil && conn.Close() == nil
	})
	return nginx{process, endpoint, r.path("posts.log")}
}

// confirm checks that nginx has taken exactly so many messages since the last call, on one connection.
// It returns their mean size.
func (n nginx) confirm(count int) (size int) {
	var log string
	await("nginx has logged each acknowledged message", func() bool {
		log = string(must(os.ReadFile(n.log)))
		return strings.Count(log, "\n") >= count
	})
	check(os.Truncate(n.log, 0))
	require(strings.Count(log, "\n") == count, "nginx has taken no more messages than were acknowledged")
	connection, _, _ := strings.Cut(log, " ")
	for line := range strings.Lines(log) {
		length, ok := strings.CutPrefix(line, connection+" 200 ")
		require(ok, "nginx has answered each message with 200, on one connection")
		size += must(strconv.Atoi(strings.TrimSpace(length)))
	}
	return size / count
}
