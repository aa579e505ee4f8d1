package door

import (
	"time"

	"github.com/linecast/linecast/internal/parent/rights"
	"github.com/linecast/linecast/internal/yang/codec"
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

// SchemaPath is where RESTCONF serves the modules' files.
const SchemaPath = "/restconf/yang/"

// A Query asks for the data at a path.
type Query struct {
	User     rights.User
	Path     data.Path
	View     View
	Defaults DefaultsMode
	// Encoding is that of the answer: JSON or XML.
	Encoding codec.Encoding

	// Filter, unless empty, is XPath that selects from the root. It goes without Path and Fields.
	Filter string

	Content Content
	Fields  Fields
	// Depth, unless 0, is the number of levels that are wanted. The target is the first, or each selected node.
	Depth int

	// SchemaLocation is what goes before a module's file name in the YANG library.
	SchemaLocation string
	// EventsLocation is what goes before an event stream's name in its location.
	EventsLocation string
}

// An Answer is what the user may read at a query's path.
type Answer struct {
	// Text has the members of the root for the empty path, and else the target alone, as codec.AppendMembers has them.
	Text codec.Text
	// Instances counts those of the target.
	Instances int
	Version   Version
	// Missing names the publishers that may have had some of the data, and were cut off for their silence.
	Missing []string
	// Release lets a later answer have the memory of Text. It need not be called.
	Release func()
}

// Pieces are what the agents have for an Answer: for each the text of a root, with only what the user may read.
type Pieces struct {
	Texts [][]byte
	// Missing and Release are as in an Answer.
	Missing []string
	Release func()
}

// A Version identifies the configuration at a path, as one user sees it.
type Version struct {
	Exists bool
	// Tag depends on nothing but the content, so it tells nothing of hidden nodes and outlasts a restart.
	Tag string
	// Modified is when any of the configuration last changed.
	Modified time.Time
}
