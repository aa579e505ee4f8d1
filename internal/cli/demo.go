package cli

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/linecast/linecast/internal/cli/command"
	"github.com/linecast/linecast/internal/cli/flags"
	"github.com/linecast/linecast/internal/files/datadir"
	"github.com/linecast/linecast/internal/node/demo"
	"github.com/linecast/linecast/internal/node/host"
	"github.com/linecast/linecast/internal/process/logging"
	"github.com/linecast/linecast/internal/process/option"
	"github.com/linecast/linecast/internal/process/serve"
)

var demoCommand = command.Command{
	Name:    "demo",
	Summary: "run a parent, agents and a receiver, with one subscription flowing",
	Example: "--cards 2",
	Define:  defineDemo,
}

const mostCards = 256

type demoFlags struct {
	node           *nodeFlags
	dir            string
	receiverListen string
	cards          int
	places         host.Places
}

func defineDemo(f *command.Flags) command.Action {
	o := &demoFlags{node: defineNode(f), places: host.DefaultPlaces}
	o.node.Drain = demo.Drain

	f.StringVar(&o.dir, "dir", "", "keep the CA and the database in the directory `D` (default a temporary one)")
	f.StringVar(&o.node.NETCONFListen, "netconf-listen", "127.0.0.1:0", "the `ADDR` of NETCONF; port 0 is a free one")
	f.StringVar(&o.receiverListen, "receiver-listen", flags.ReceiverAddress, "the `ADDR` of the receiver")
	f.Var(command.Port(&o.node.SourcePort), "source-port",
		"the parent's source `PORT`; the agents take those after it (default the first free ones from 28400)")
	f.Var(command.Number(&o.cards, 0, mostCards), "cards", "add `N` simulated line cards")
	defineLLDPSocket(f, &o.places)

	return func(ctx context.Context) error {
		if o.dir != "" {
			return o.runIn(ctx, f, o.dir)
		}

		dir, err := os.MkdirTemp("", "linecast-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)

		return o.runIn(ctx, f, dir)
	}
}

func (o *demoFlags) runIn(ctx context.Context, f *command.Flags, dir string) error {
	// The commands that the demo prints must work from any directory.
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	o.node.Dir = datadir.Dir(absolute)

	log := logging.Warnings()
	n, err := o.node.open(ctx, log)
	if err != nil {
		return err
	}
	defer n.Close()

	listener, err := listenForReceiver(ctx, o.receiverListen, f.Given("receiver-listen"))
	if err != nil {
		return flags.Advise(err)
	}
	defer listener.Close()

	err = demo.Run(ctx, demo.Options{
		Node:          n,
		Listener:      listener,
		ReceiverHosts: serve.CertificateHosts(listener.Addr(), o.receiverListen),
		Cards:         o.cards,
		Places:        o.places,
		AdjacentPorts: o.node.SourcePort != 0,
		Environment:   environmentWithoutFlags(),
		Log:           log,
	})
	if crowded, ok := errors.AsType[*demo.NoRoomError](err); ok {
		return command.Usagef("--source-port leaves no room for %d agents after it", crowded.Agents)
	}
	return flags.Advise(err)
}

// listenForReceiver insists only on an address that the user chose.
func listenForReceiver(ctx context.Context, address string, chosen bool) (net.Listener, error) {
	listener, err := serve.ListenTCP(ctx, option.ReceiverListen, address)
	if chosen || !errors.Is(err, syscall.EADDRINUSE) {
		return listener, err
	}

	fmt.Printf("%s is in use, so the receiver takes a free port; --receiver-listen chooses one.\n", address)
	return serve.ListenTCP(ctx, option.ReceiverListen, "127.0.0.1:0")
}

// environmentWithoutFlags keeps a command's variables from the agents that it starts.
func environmentWithoutFlags() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, command.EnvironmentPrefix)
	})
}
