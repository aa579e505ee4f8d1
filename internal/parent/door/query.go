package door

import (
	"time"

	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A View is one way to see the node's data.
type View int

// The views.
const (
	// Unified is the configuration as it was written, with all state (RFC 8040, 3.4).
	Unified View = iota
	// Running and Operational are the datastores of RFC 8342.
	Running
	Operational
)

// DefaultsMode is a with-defaults mode of RFC 6243, 3.
type DefaultsMode string

// The modes. Explicit is the basic one.
const (
	Explicit        DefaultsMode = "explicit"
	Trim            DefaultsMode = "trim"
	ReportAll       DefaultsMode = "report-all"
	ReportAllTagged DefaultsMode = "report-all-tagged"
)

// Content says whether configuration or state is wanted. The empty one is AllContent.
type Content string

// The kinds of content (RFC 8040, 4.8.1).
const (
	AllContent    Content = "all"
	ConfigContent Content = "config"
	StateContent  Content = "nonconfig"
)

// Fields are the members that are wanted, each with what is wanted below it. Nil is all.
type Fields map[*schema.Node]Fields

// A Query asks for the data at a path.
type Query struct {
	User     rights.User
	Path     data.Path
	View     View
	Defaults DefaultsMode

	Content Content
	Fields  Fields
	// Depth, unless 0, is the number of levels that are wanted. The target is the first.
	Depth int

	// SchemaLocation is what goes before a module's file name in the YANG library.
	SchemaLocation string
	// EventsLocation is what goes before an event stream's name in its location.
	EventsLocation string
}

// An Answer is what the user may read at a query's path.
type Answer struct {
	// Holder is the root for the empty path, and else has the target alone.
	Holder  *data.Node
	Version Version
	// Missing names the publishers that may have had some of the data, and were cut off for their silence.
	Missing []string
}

// A Version identifies the configuration at a path, as one user sees it.
type Version struct {
	Exists bool
	// Tag depends on nothing but the content, so it tells nothing of hidden nodes and outlasts a restart.
	Tag string
	// Modified is when any of the configuration last changed.
	Modified time.Time
}
