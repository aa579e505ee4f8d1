package netconf

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/netconf/editconfig"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
)

const (
	baseNamespace = editconfig.BaseNamespace
	base10        = "urn:ietf:params:netconf:base:1.0"
	base11        = "urn:ietf:params:netconf:base:1.1"
)

// greet exchanges the hellos, and chooses the framing (RFC 6241, 8.1; RFC 6242, 4.1).
func (s *session) greet(ctx context.Context) error {
	if err := s.send(hello(s.Parent.Sessions().Capabilities(), s.record.ID)); err != nil {
		return err
	}

	inTime := deadline(s.stop, s.Limits.BodyTime, limit.BodyTime, "the client sends no hello")
	// ncclient sends its hello in chunks if it happens to have read ours first.
	early := s.in.AtChunk()
	if early {
		s.in.UseChunks()
	}
	err := s.in.Next()
	inTime()
	if err != nil {
		return err
	}

	m, err := s.receive(ctx)
	defer m.leave()
	if err != nil {
		return err
	}
	err = m.refusal
	if err == nil {
		s.base11, err = readHello(m.root)
	}
	if err == nil && early && !s.base11 {
		err = errors.New("chunks need the capability " + base11)
	}
	if err != nil {
		return ending{door.BadHello, "bad hello: " + err.Error()}
	}

	if s.base11 {
		s.in.UseChunks()
		s.out.UseChunks()
	}
	return nil
}

func hello(capabilities []string, id uint32) []byte {
	text := []byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n")
	text = append(text, `<hello xmlns="`+baseNamespace+`"><capabilities>`+"\n"...)
	for _, capability := range capabilities {
		text = append(appendLeaf(text, "capability", capability), '\n')
	}
	return fmt.Appendf(text, "</capabilities><session-id>%d</session-id></hello>", id)
}

// readHello reports whether the client has NETCONF 1.1.
func readHello(root *codec.Element) (bool, error) {
	switch {
	case root.Name != "hello" || root.Space != baseNamespace:
		return false, fmt.Errorf("the first message must be <hello xmlns=%q>", baseNamespace)
	case childNamed(root, "session-id") != nil:
		return false, errors.New("only the server's has a session-id")
	}

	var offered []string
	if capabilities := childNamed(root, "capabilities"); capabilities != nil {
		for _, capability := range capabilities.Children {
			offered = append(offered, capability.Value.Text)
		}
	}
	if !slices.Contains(offered, base10) && !slices.Contains(offered, base11) {
		return false, errors.New("it needs the capability " + base10 + " or " + base11)
	}
	return slices.Contains(offered, base11), nil
}
