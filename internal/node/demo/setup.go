package demo

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"net/netip"
	"os"
	"text/template"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/process/serve"
	"github.com/linecast/linecast/internal/process/shell"
	"github.com/linecast/linecast/internal/receiver/server"
)

//go:embed templates
var templates embed.FS

// facts are what the templates may refer to.
type facts struct {
	URL          string
	SignInLink   string
	ReceiverHost string
	ReceiverPort uint16
	Publishers   []string
	// Filter is that of the first subscription.
	Filter string
	// NETCONF is zero if that is off.
	NETCONF netip.AddrPort
	SSHUser string
}

// facts leaves out the link, which only the introduction has.
func (d *demo) facts() facts {
	const line = "publisher %d  source port %d  %s"
	publishers := []string{fmt.Sprintf(line, 0, d.Node.SourcePort(), "the parent")}
	selected := "/ietf-interfaces:interfaces/interface/statistics"
	for _, a := range d.agents {
		if a.shown != "" {
			selected += " | " + a.shown
		}
		publishers = append(publishers, fmt.Sprintf(line, a.id, a.sourcePort, "an agent for "+a.owns))
	}

	receiver := serve.Reachable(d.Listener.Addr())
	netconf, _ := d.Node.NETCONF()
	return facts{
		NETCONF:      netconf,
		SSHUser:      sshUser,
		URL:          d.Node.URL(),
		ReceiverHost: receiver.Addr().String(),
		ReceiverPort: receiver.Port(),
		Publishers:   publishers,
		Filter:       selected,
	}
}

func (d *demo) render(name string, facts facts) ([]byte, error) {
	file := func(name string) string { return shell.Quote(d.Node.Dir().Path(name)) }
	// ssh divides an option's value at spaces, unless it has quotes of its own.
	sshOption := func(option, name string) string { return shell.Quote(option + `="` + d.Node.Dir().Path(name) + `"`) }
	functions := template.FuncMap{"file": file, "sshOption": sshOption}
	t, err := template.New(name).Funcs(functions).ParseFS(templates, "templates/"+name)
	if err != nil {
		return nil, err
	}

	var text bytes.Buffer
	err = t.Execute(&text, facts)
	return text.Bytes(), err
}

// introduce writes the request bodies that the printed commands send, and prints those.
func (d *demo) introduce() error {
	if err := d.prepareSSH(); err != nil {
		return err
	}

	facts := d.facts()
	for _, name := range []string{"establish.json", "subscription.json", "netconf.xml"} {
		body, err := d.render(name, facts)
		if err != nil {
			return err
		}
		if err := d.Node.Dir().Write(name, body, datadir.Public); err != nil {
			return err
		}
	}

	link, err := d.Node.SignInLink()
	if err != nil {
		return err
	}
	facts.SignInLink = link

	text, err := d.render("introduction.txt", facts)
	if err != nil {
		return err
	}
	_, err = os.Stdout.Write(text)
	return err
}

// configure makes the parent trust the receiver, and subscribes that.
func (d *demo) configure(ctx context.Context) error {
	truststore, err := d.Node.Dir().Read(server.TruststoreFile)
	if err != nil {
		return err
	}
	if err := d.Node.Merge(ctx, truststore); err != nil {
		return err
	}

	subscription, err := d.render("configuration.json", d.facts())
	if err != nil {
		return err
	}
	return d.Node.Merge(ctx, subscription)
}
