package schema

import (
	"strings"

	"github.com/openconfig/goyang/pkg/yang"

	"github.com/linecast/linecast/internal/yang/xpath"
)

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
	// Location is the file and line of the statement.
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

func complaintOf(s statement) Complaint {
	return Complaint{strings.Join(strings.Fields(s.arg("error-message")), " "), s.arg("error-app-tag")}
}

// Conditions returns the when statements of n, and of the choices and cases between it and its holder.
func (n *Node) Conditions() []*When {
	if n.Parent == n.Holder {
		return n.When
	}
	outer := n.Parent.Conditions()
	return append(outer[:len(outer):len(outer)], n.When...)
}

// A whenUse is one place where a when statement applies. All the nodes that a uses or augment adds there share it.
type whenUse struct {
	statement *yang.Statement
	context   *Node
	local     *Module
}

func (c *compiler) expression(s statement, owner, context *Node) *Expression {
	syntax, err := xpath.Parse(s.Argument)
	if err != nil {
		c.fail(s, err.Error())
	}
	return &Expression{
		Text:     s.Argument,
		Syntax:   syntax,
		Scope:    s.file.scope,
		Local:    owner.Module,
		Context:  context,
		Location: s.Location(),
	}
}

// setConstraints needs the descendants of n finished.
func (c *compiler) setConstraints(n *Node, d *draft) {
	for _, s := range d.properties {
		switch s.Keyword {
		case "when":
			c.addWhen(n, s, n.IsData() && s.outer.Statement == d.at.Statement)
		case "must":
			n.Must = append(n.Must, Must{c.expression(s, n, n), complaintOf(s)})
		case "unique":
			c.addUnique(n, d, s)
		}
	}
}

func (c *compiler) addWhen(n *Node, s statement, own bool) {
	use := whenUse{s.Statement, n.Holder, n.Module}
	if own {
		use.context = n
	}

	when := c.whens[use]
	if when == nil {
		when = &When{Expression: c.expression(s, n, use.context)}
		c.whens[use] = when
	}
	if n.dataScope() == n {
		when.Guards = append(when.Guards, n)
	} else {
		when.Guards = append(when.Guards, dataBelow(n)...)
	}
	n.When = append(n.When, when)
}

func (c *compiler) addUnique(n *Node, d *draft, s statement) {
	var leaves []*Node
	for _, path := range strings.Fields(s.Argument) {
		leaf := d.descendant(s, path, n.Module)
		if leaf == nil || leaf.kind != Leaf {
			c.fail(s, "the list has no leaf "+path)
			return
		}
		if leaf.finished == nil {
			// No entry has all the leaves, so none is constrained (RFC 7950, 7.8.3).
			return
		}
		leaves = append(leaves, leaf.finished)
	}
	n.unique = append(n.unique, leaves)
}
