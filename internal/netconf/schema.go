package netconf

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"

	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/fault"
	"github.com/linecast/linecast/internal/yang/library"
)

// moduleEscapes leave line breaks and quotes alone, so that a module can be read as it arrives.
var moduleEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;", "\f", " ")

// getSchema is of RFC 6022, 3.1.
func (r *request) getSchema(ctx context.Context) (codec.Text, error) {
	input, err := r.admit()
	if err != nil {
		return nil, err
	}
	if format := input.Get("format"); format.Exists() && format.String() != "ietf-netconf-monitoring:yang" {
		return nil, r.badParameter("format", "the only format is yang")
	}

	name := input.Get("identifier").String()
	files := r.Parent.Library().Named(name)
	if len(files) == 0 {
		return nil, r.badParameter("identifier", fmt.Sprintf("there is no module or submodule %q", name))
	}

	held := "; the node has " + revisionsOf(files)
	if version := input.Get("version"); version.Exists() {
		files = slices.DeleteFunc(files, func(f library.File) bool { return f.Revision != version.String() })
	}
	switch {
	case len(files) == 0:
		return nil, r.badParameter("version", "there is no such revision of "+name+held)
	case len(files) > 1:
		message := "give the version of " + name + held
		return nil, &fault.Error{Tag: fault.OperationFailed, AppTag: "data-not-unique", Message: message}
	}

	if err := r.awaitRead(ctx); err != nil {
		return nil, err
	}
	text := []byte(moduleEscapes.Replace(files[0].Text))
	return codec.Text{startTag("data", r.element.Space), text, []byte("</data>")}, nil
}

func revisionsOf(files []library.File) string {
	var quoted []string
	for _, f := range files {
		quoted = append(quoted, fmt.Sprintf("%q", f.Revision))
	}
	return strings.Join(quoted, " and ")
}

// schemaLocation returns the URL of the modules for a client that has reached NETCONF
// at an address, or "" if RESTCONF is out of its reach.
func schemaLocation(restconf, reached net.Addr) string {
	host := hostOf(restconf)
	if host.IsUnspecified() {
		host = hostOf(reached)
	}
	if host.IsLoopback() && !hostOf(reached).IsLoopback() {
		return ""
	}
	port := netip.MustParseAddrPort(restconf.String()).Port()
	return "https://" + netip.AddrPortFrom(host, port).String() + door.SchemaPath
}
