// Command source is an agent with a source of its own: a simulated card whose ports can move to another card.
// Each line of standard input names the ports that the card has from then on.
//
//	echo p1 p2 | go run ./examples/source -parent node/agents.sock -id 4 -source-port 28404
package main

import (
	"bufio"
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/linecast/linecast/agents"
)

func main() {
	parent := flag.String("parent", "", "the path of the parent's agents.sock")
	id := flag.Uint("id", 4, "the message publisher id")
	port := flag.Uint("source-port", 28404, "the TCP port from which updates are sent")
	flag.Parse()

	source := agents.NewSource(agents.Program{
		Name:        "example",
		Simulated:   true,
		NotOnChange: []string{"/ietf-interfaces:interfaces/interface/statistics"},
		Publish:     publish,
	})
	config := agents.Config{Parent: *parent, ID: uint32(*id), SourcePort: uint16(*port)}
	log.Fatal(agents.Run(context.Background(), config, source))
}

func publish(ctx context.Context, store *agents.Store) error {
	// A read of standard input cannot be interrupted, so it has a goroutine that ends with the process.
	lines := make(chan string)
	go func() {
		for input := bufio.NewScanner(os.Stdin); input.Scan(); {
			lines <- input.Text()
		}
	}()

	for {
		select {
		case <-ctx.Done():
			return nil
		case line := <-lines:
			if err := setPorts(ctx, store, strings.Fields(line)); err != nil {
				log.Print(err)
			}
		}
	}
}

func setPorts(ctx context.Context, store *agents.Store, names []string) error {
	var claims []string
	for _, name := range names {
		claims = append(claims, fmt.Sprintf("/ietf-interfaces:interfaces/interface[name='%s']", name))
	}
	// This also drops the data of the ports that have left.
	if err := store.Own(ctx, claims...); err != nil {
		return err
	}

	for i, name := range names {
		// JSON is the short way to write what seldom changes.
		const port = `{"ietf-interfaces:interfaces": {"interface": [
			{"name": %q, "type": "iana-if-type:ethernetCsmacd", "admin-status": "up", "oper-status": "up"}]}}`
		if err := store.Merge(ctx, fmt.Appendf(nil, port, name)); err != nil {
			return err
		}
		if err := countWhenDue(ctx, store, claims[i]); err != nil {
			return err
		}
	}
	return nil
}

// countWhenDue has a port's counter read only when someone asks for it.
func countWhenDue(ctx context.Context, store *agents.Store, port string) error {
	octets, err := store.Resolve(ctx, port+"/statistics/in-octets")
	if err != nil {
		return err
	}

	var register uint64
	return octets.OnDue(ctx, func(ctx context.Context) error {
		register += 1500 // A real card would read its hardware here.
		return octets.Set(ctx, agents.Counter(register))
	})
}
