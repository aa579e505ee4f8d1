package schema

import "github.com/linecast/linecast/internal/yang/xpath"

// A Scope maps the prefixes of one file to modules, and "" to the file's own module.
type Scope map[string]*Module

// An Expression is the XPath of a when, must or path statement, with its context (RFC 7950, 6.4.1).
type Expression struct {
	Text   string
	Syntax xpath.Expr
	Scope  Scope
	// Local is the module of names without a prefix. In a grouping it is the module that uses it.
	Local *Module
	// Context is the schema node of the context node.
	Context *Node
	// Location is the module and line of the statement.
	Location string
}

// A When is a when statement (RFC 7950, 7.21.5). Its Context is the one node
// that it guards if it is that node's own, and else the holder of those that it guards.
type When struct {
	*Expression
	// Guards are the data nodes that exist only while the expression is true.
	Guards []*Node
}

// A Must is a must statement.
type Must struct {
	*Expression
	Complaint
}

// A Complaint is what a module has to say when a constraint is broken (RFC 7950, 7.5.4). Either part may be empty.
type Complaint struct{ Message, AppTag string }

// Conditions returns the when statements of n, and of the choices and cases between it and its holder.
func (n *Node) Conditions() []*When {
	if n.Parent == n.Holder {
		return n.When
	}
	outer := n.Parent.Conditions()
	return append(outer[:len(outer):len(outer)], n.When...)
}
