package node

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"

	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/link"
	"github.com/linecast/linecast/internal/yang/schema"
)

// RunningSchema asks the parent that runs in a directory for its modules, as an agent does.
func RunningSchema(ctx context.Context, dir datadir.Dir) (*schema.Set, error) {
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", dir.Path(datadir.Socket))
	}
	transport := &http.Transport{Protocols: link.Protocols(), DialContext: dial}
	client := http.Client{Transport: transport, Timeout: link.Patience}
	defer client.CloseIdleConnections()

	address := "http://parent" + link.SchemaRoute + "?" + link.ImageQuery
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()

	modules, err := link.ReadSchema(response.Body)
	if err != nil || modules == nil {
		return nil, fmt.Errorf("the parent answered %s: %w", response.Status, cmp.Or(err, io.ErrUnexpectedEOF))
	}
	return modules.Set()
}
