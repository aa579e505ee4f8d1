package node

import (
	"context"
	"fmt"

	"github.com/linecast/linecast/internal/auth/token"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/parent/door"
	"github.com/linecast/linecast/internal/yang/codec"
	"github.com/linecast/linecast/internal/yang/patch"
)

// AwaitAgents returns once the agents with these ids have joined the running node.
func (n *Node) AwaitAgents(ctx context.Context, ids []uint32) error {
	return n.parent.AwaitAgents(ctx, ids)
}

// Merge edits the configuration of the running node as the administrator. The body is JSON.
func (n *Node) Merge(ctx context.Context, body []byte) error {
	decoder := codec.Decoder{Set: n.parent.Schema(), ConfigOnly: true}
	tree, err := decoder.Unmarshal(body, codec.JSON)
	if err != nil {
		return err
	}

	edits := []patch.Edit{{Operation: patch.Merge, Value: tree}}
	_, err = n.parent.Edit(ctx, door.Edit{User: token.Admin, Edits: edits})
	return err
}

// SignInLink returns a link that signs the administrator in to the web UI once. The session lasts no longer than
// admin.token is good.
func (n *Node) SignInLink() (string, error) {
	dir := n.Dir()
	tokens, err := token.Ensure(dir)
	if err != nil {
		return "", err
	}

	text, err := token.ReadFile(dir.Path(datadir.AdminToken))
	if err != nil {
		return "", err
	}

	admin, err := tokens.Verify(text)
	if err != nil {
		return "", fmt.Errorf("%s: %w", dir.Path(datadir.AdminToken), err)
	}
	return n.URL() + n.sessions.Link(admin), nil
}
