package main

import (
	"bytes"
	"context"
	"embed"
	"fmt"
	"os"
	"regexp"
	"strings"
	"text/template"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/parent"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/patch"
)

//go:embed demo
var demoFiles embed.FS

// demoFacts are what the files in demo/ may refer to.
type demoFacts struct {
	URL, ReceiverHost string
	SignInLink        string
	ReceiverPort      uint16
	Publishers        []string
}

func (d *demo) render(name string) ([]byte, error) {
	receiver := reachable(d.listener)
	facts := demoFacts{SignInLink: d.signInLink, URL: d.node.url(), ReceiverHost: receiver.Addr().String(), ReceiverPort: receiver.Port()}
	facts.Publishers = []string{fmt.Sprintf("publisher 0  source port %d  the parent", d.node.port.Number())}
	for _, agent := range d.agents {
		facts.Publishers = append(facts.Publishers, fmt.Sprintf("publisher %d  source port %d  an agent for %s", agent.id, agent.sourcePort, agent.owns))
	}
	file := func(name string) string { return shellWord(d.node.dir.Path(name)) }
	t, err := template.New(name).Funcs(template.FuncMap{"file": file}).ParseFS(demoFiles, "demo/"+name)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = t.Execute(&text, facts)
	return text.Bytes(), err
}

var plainWord = regexp.MustCompile(`^[\w/.-]+$`)

func shellWord(s string) string {
	if plainWord.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// introduce writes the request bodies that the printed commands send, and prints those.
func (d *demo) introduce() error {
	for _, name := range []string{"establish.json", "subscription.json"} {
		body, err := d.render(name)
		if err != nil {
			return err
		}
		if err := d.node.dir.Write(name, body, datadir.Public); err != nil {
			return err
		}
	}
	if err := d.makeSignInLink(); err != nil {
		return err
	}
	text, err := d.render("introduction.txt")
	if err == nil {
		_, err = os.Stdout.Write(text)
	}
	return err
}

// makeSignInLink makes a link whose session lasts no longer than admin.token is good.
func (d *demo) makeSignInLink() error {
	tokens, err := token.Ensure(d.node.dir)
	if err != nil {
		return err
	}
	text, err := d.node.dir.Read(datadir.AdminToken)
	if err != nil {
		return err
	}
	admin, err := tokens.Verify(strings.TrimSpace(string(text)))
	if err != nil {
		return fmt.Errorf("%s: %w", d.node.dir.Path(datadir.AdminToken), err)
	}
	d.signInLink = d.node.url() + d.node.sessions.Link(admin)
	return nil
}

func (d *demo) configure(ctx context.Context) error {
	truststore, err := d.node.dir.Read(truststoreFile)
	if err != nil {
		return err
	}
	subscription, err := d.render("configuration.json")
	if err != nil {
		return err
	}
	for _, body := range [][]byte{truststore, subscription} {
		tree, err := codec.Decoder{Set: d.node.parent.Schema(), ConfigOnly: true}.Unmarshal(body, codec.JSON)
		if err != nil {
			return err
		}
		if _, err := d.node.parent.Write(ctx, parent.Write{User: token.Admin, Edits: []patch.Edit{{Operation: patch.Merge, Value: tree}}}); err != nil {
			return err
		}
	}
	return nil
}
