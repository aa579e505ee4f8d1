package state

import (
	"context"
	"fmt"

	"github.com/linecast/linecast/internal/cli/client"
	"github.com/linecast/linecast/internal/yang/codec"
)

// A Share is what one publisher would serve of a subscription.
type Share struct {
	Publisher uint32 `json:"publisher"`
	// Claims is empty for the parent, where no publisher has any of the data.
	Claims []string `json:"claims"`
}

// Explain returns the shares of the publishers that the user may see.
func Explain(ctx context.Context, c *client.Client, terms client.Terms) ([]Share, error) {
	type component struct {
		Publisher uint32   `json:"publisher"`
		Claims    []string `json:"claim"`
	}
	type output struct {
		Components []component `json:"component"`
	}

	const input = `{"linecast:input": {"datastore": "ietf-datastores:%s",
		"datastore-xpath-filter": %s, "on-change": %t}}`
	found, err := client.Call[output](ctx, c, "/restconf/operations/linecast:explain",
		fmt.Appendf(nil, input, terms.Datastore, codec.AppendJSONString(nil, terms.XPath), terms.Period == 0))

	return convert(found.Components, func(c component) Share {
		return Share{c.Publisher, append([]string{}, c.Claims...)}
	}), err
}
