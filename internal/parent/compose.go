package parent

import (
	"cmp"
	"context"
	"slices"

	"github.com/linecast/linecast/internal/limit"
	"github.com/linecast/linecast/internal/parent/alarms"
	"github.com/linecast/linecast/internal/parent/datastore"
	"github.com/linecast/linecast/internal/parent/flow"
	"github.com/linecast/linecast/internal/parent/history"
	"github.com/linecast/linecast/internal/parent/history/eventlog"
	"github.com/linecast/linecast/internal/parent/model"
	"github.com/linecast/linecast/internal/parent/own"
	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/parent/roster"
	"github.com/linecast/linecast/internal/parent/session"
	"github.com/linecast/linecast/internal/parent/subscription"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/eval"
	"github.com/linecast/linecast/internal/yang/library"
	"github.com/linecast/linecast/store"
)

// New loads the database.
func New(ctx context.Context, config Config) (*Parent, error) {
	config.Limits = cmp.Or(config.Limits, limit.Defaults())
	if config.Limits.XPathSteps != eval.DefaultBudget {
		config.Schema = config.Schema.WithXPathSteps(config.Limits.XPathSteps) // That is how it reaches the agents.
	}

	events, err := eventlog.Open(ctx, config.Store, config.Schema, cmp.Or(config.ReplayEvents, eventlog.DefaultEvents))
	if err != nil {
		return nil, err
	}
	contents, err := config.Store.Load(ctx)
	if err != nil {
		return nil, err
	}
	stored, err := datastore.Decode(config.Schema, config.Secrets, contents)
	if err != nil {
		return nil, err
	}
	stored.Terminations, err = datastore.DecodeTerminations(config.Secrets, contents.Terminations)
	if err != nil {
		return nil, err
	}

	p := &Parent{
		config:  config,
		ready:   make(chan struct{}),
		library: library.New(config.Schema),
		changes: own.NewChanges(),
		denials: new(rights.Denials),
		events:  events,
		intake:  eventlog.NewIntake(events),
		history: history.New(config.Store, config.Log),
	}
	p.running = p.newRunning(stored)
	p.roster = p.newRoster(contents)
	p.flows = p.newFlows()
	p.subscriptions, err = p.restoreSubscriptions(stored)
	if err != nil {
		return nil, err
	}
	p.subscriptions.EndSessions(ctx, func(uint32) bool { return true }) // They were those of the last run.
	p.sessions = p.newSessions()
	p.alarms = p.newAlarms()
	p.reader = &datastore.Reader{
		Running:        p.running,
		Providers:      p.providers(),
		Gather:         p.roster.Gather,
		GatherPieces:   p.roster.GatherPieces,
		GatherSelected: p.roster.GatherSelected,
	}
	p.publisher = p.newPublisher()
	return p, nil
}

func (p *Parent) newRunning(stored datastore.Stored) *datastore.Running {
	return datastore.NewRunning(datastore.Config{
		Schema:  p.config.Schema,
		Events:  p.events,
		Secrets: p.config.Secrets,
		Limits:  p.config.Limits,
		Denials: p.denials,
		Changed: p.changes.Note,
		Log:     p.config.Log,
	}, stored)
}

func (p *Parent) newRoster(contents store.Contents) *roster.Roster {
	return roster.New(roster.Config{
		Schema:     p.config.Schema,
		Store:      p.config.Store,
		Hostname:   p.config.Hostname,
		Self:       own.Hello(p.config.ID, p.config.Port, p.config.NETCONF),
		Known:      contents.Agents,
		Attendance: contents.Attendance,
		Changed: func() {
			p.changes.Note()
			p.flows.TableChanged()
		},
		Log: p.config.Log,
	}, p.ownClaims())
}

// ownClaims leave netconf-state to a device's agents on a node without NETCONF, as the first release did.
func (p *Parent) ownClaims() []string {
	isSpare := func(claim string) bool { return claim == "/"+model.NETCONFState && !p.config.NETCONF }
	return slices.DeleteFunc(datastore.OwnClaims(), isSpare)
}

func (p *Parent) newFlows() *flow.Flows {
	return flow.New(flow.Config{
		Schema:        p.config.Schema,
		ContentID:     p.library.ContentID(),
		Hostname:      p.config.Hostname,
		Sender:        p.config.Port.Sender,
		Roster:        p.roster,
		Events:        p.events,
		History:       p.history,
		Denials:       p.denials,
		UnreadTimeout: p.config.URIExpiry,
		Outage:        p.config.Outage,
		Changed:       p.changes.Note,
		Log:           p.config.Log,
	})
}

func (p *Parent) restoreSubscriptions(stored datastore.Stored) (*subscription.Registry, error) {
	return subscription.Restore(subscription.Config{
		Running: p.running,
		Roster:  p.roster,
		Flows:   p.flows,
		Events:  p.events,
		History: p.history,
		Limits:  p.config.Limits,
		Changed: p.changes.Note,
		Log:     p.config.Log,
	}, stored)
}

func (p *Parent) newSessions() *session.Register {
	return session.NewRegister(session.Config{
		Schema:        p.config.Schema,
		Library:       p.library,
		Running:       p.running,
		Subscriptions: p.subscriptions,
		Events:        p.events,
		Changed:       p.changes.Note,
		Log:           p.config.Log,
	})
}

func (p *Parent) newAlarms() *alarms.Alarms {
	return alarms.New(alarms.Config{
		Schema:       p.config.Schema,
		Roster:       p.roster,
		Flows:        p.flows,
		Events:       p.events,
		Running:      func() *data.Node { return p.running.Snapshot().Tree },
		Certificates: p.config.Certificates,
		Wake:         p.changes.Echo,
		Changed:      p.changes.Note,
		Log:          p.config.Log,
	})
}

func (p *Parent) newPublisher() *own.Publisher {
	return own.New(own.Config{
		Schema:     p.config.Schema,
		Port:       p.config.Port,
		Changes:    p.changes,
		Reader:     p.reader,
		Roster:     p.roster,
		Flows:      p.flows,
		QueueBytes: p.config.Limits.QueueBytes,
		Log:        p.config.Log,
	})
}

// withCounts is for state that has the agents' counts in it. A sample asks for them itself, if it needs them.
func (p *Parent) withCounts(provide datastore.Provider) datastore.Provider {
	return func(root *data.Node, r datastore.Request) {
		if !r.Sample {
			p.roster.Survey()
		}
		provide(root, r)
	}
}

// providers says which package has the state data of each of the parent's top-level nodes.
func (p *Parent) providers() map[string]datastore.Provider {
	addLibrary := func(root *data.Node, r datastore.Request) { p.library.Add(root, r.SchemaLocation) }
	return map[string]datastore.Provider{
		model.Library:      addLibrary,
		model.ModulesState: addLibrary,
		model.Monitoring:   p.running.AddMonitoring,
		model.NACM:         p.withCounts(func(root *data.Node, _ datastore.Request) { p.denials.AddState(root) }),
		model.Alarms:       func(root *data.Node, _ datastore.Request) { p.alarms.AddState(root) },
		model.Streams:      func(root *data.Node, _ datastore.Request) { p.events.AddState(root) },
		model.Publishers: p.withCounts(func(root *data.Node, r datastore.Request) {
			p.roster.AddState(root, r.Reader)
		}),
		model.Subscriptions: p.withCounts(func(root *data.Node, r datastore.Request) {
			p.subscriptions.AddState(root, r.Path, r.Reader)
		}),
		model.Capabilities: func(root *data.Node, r datastore.Request) {
			p.roster.AddCapabilities(root, r.Reader, r.Sample)
		},
		model.NETCONFState: func(root *data.Node, _ datastore.Request) {
			if p.config.NETCONF {
				p.sessions.AddState(root)
			}
		},

		// What comes from the disk is read only where it is asked for by name.
		model.History: func(root *data.Node, r datastore.Request) {
			if r.Names(model.History) {
				p.history.AddChanges(root, r.Path, r.Reader, p.subscriptions.OwnerOf)
			}
		},
		model.Ended: func(root *data.Node, r datastore.Request) {
			if r.Names(model.Ended) {
				p.history.AddEnded(root, r.Reader)
			}
		},

		// So is what only a user interface needs.
		model.RecentCounts: func(root *data.Node, r datastore.Request) {
			if r.Names(model.RecentCounts) {
				subscription.Inquiry{Registry: p.subscriptions, Request: r}.AddRecentCounts(root)
			}
		},
		model.AllowedActions: func(root *data.Node, r datastore.Request) {
			if r.Names(model.AllowedActions) {
				subscription.Inquiry{Registry: p.subscriptions, Request: r}.AddAllowed(root)
			}
		},
	}
}
