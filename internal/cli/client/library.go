package client

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path"

	"golang.org/x/sync/errgroup"

	"github.com/linecast/linecast/internal/yang/schema"
)

const (
	longestModule = 64 << 20
	fetchesAtOnce = 8
)

// A Library is a node's list of modules (RFC 7895, which RFC 8040, 10 requires).
type Library struct {
	ContentID string         `json:"module-set-id"`
	Modules   []ListedModule `json:"module"`
}

// A ListedModule is a module or a submodule.
type ListedModule struct {
	Name       string         `json:"name"`
	URL        string         `json:"schema"`
	Submodules []ListedModule `json:"submodule"`
}

// Library reads the node's.
func (c *Client) Library(ctx context.Context) (Library, error) {
	reply, err := c.download(ctx, "/restconf/data/ietf-yang-library:modules-state", yangJSON)
	if err != nil {
		return Library{}, err
	}

	var body struct {
		Library Library `json:"ietf-yang-library:modules-state"`
	}
	if json.Unmarshal(reply, &body) != nil || body.Library.Modules == nil {
		return Library{}, fmt.Errorf("the YANG library lists no module: %.200s", reply)
	}
	return body.Library, nil
}

// Fetch returns the text of each module and submodule that has a URL.
func (c *Client) Fetch(ctx context.Context, library Library) ([]schema.Source, error) {
	var paths []string
	for _, module := range library.Modules {
		for _, file := range append(module.Submodules, module) {
			// Only the path counts, so that the credentials go to no other host.
			if location, err := url.Parse(file.URL); err == nil && path.IsAbs(location.Path) {
				paths = append(paths, location.EscapedPath())
			}
		}
	}

	sources := make([]schema.Source, len(paths))
	fetches, ctx := errgroup.WithContext(ctx)
	fetches.SetLimit(fetchesAtOnce)
	for i, each := range paths {
		fetches.Go(func() error {
			text, err := c.download(ctx, each, "application/yang")
			if err != nil {
				return fmt.Errorf("%s: %w", path.Base(each), err)
			}
			sources[i] = schema.Source{File: path.Base(each), Text: string(text)}
			return nil
		})
	}
	return sources, fetches.Wait()
}

func (c *Client) download(ctx context.Context, path, accept string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTime)
	defer cancel()
	reply, err := c.open(ctx, http.MethodGet, path, accept, nil)
	if err != nil {
		return nil, err
	}
	defer reply.Close()

	text, err := io.ReadAll(io.LimitReader(reply, longestModule+1))
	if len(text) > longestModule {
		return nil, fmt.Errorf("the reply is longer than %d MiB", longestModule>>20)
	}
	return text, err
}
