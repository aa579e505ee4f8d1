package tree

import (
	"errors"
	"fmt"
	"slices"

	"github.com/linecast/linecast/internal/yang/data"
	"github.com/linecast/linecast/internal/yang/plan"
	"github.com/linecast/linecast/internal/yang/schema"
)

// A builder checks records against the schema, and makes nodes of them.
type builder struct {
	// leaveOut, unless nil, is told of what does not fit, and the builder goes on without that.
	leaveOut func(member *schema.Node, cause error)
	// long has the paths of the long tables that it has made.
	long []data.Path
}

// misfit returns nil if the builder may go on.
func (b *builder) misfit(path data.Path, cause error) error {
	err := fmt.Errorf("%s: %w", path, cause)
	if b.leaveOut == nil {
		return err
	}
	b.leaveOut(path.Last().Node, err)
	return nil
}

// fill puts a record, which may be nil, into n, the node at path.
func (b *builder) fill(n *data.Node, path data.Path, r *Record) error {
	if r == nil {
		return nil
	}
	for _, m := range r.members {
		member, err := memberCalled(n.Schema, m.name)
		switch {
		case err == nil:
			err = b.add(n, path.With(member), m)
		case b.leaveOut == nil:
			err = fmt.Errorf("%s/%s: %w", path, m.name, err)
		default:
			err = nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// add puts one member into n. The path is that of the member.
func (b *builder) add(n *data.Node, path data.Path, m recorded) error {
	member := path.Last().Node
	for _, other := range n.Schema.Members() {
		if choice := schema.Rival(member, other); choice != nil && n.Has(other) {
			return b.misfit(path, fmt.Errorf("%s is there too, of another case of %s", other.Name, choice.Name))
		}
	}

	switch {
	case m.table != nil:
		return b.addTable(n, path, m.table)
	case m.record != nil:
		return b.addChild(n, path, m.record)
	}

	values, err := valuesFor(member, m.values)
	switch {
	case err != nil:
		return b.misfit(path, err)
	case member.IsKey() && !slices.Equal(values, n.All(member)):
		return b.misfit(path, errors.New("the entry has another key"))
	}
	n.SetAll(member, values)
	return nil
}

// valuesFor checks the value of a leaf, or those of a leaf-list.
func valuesFor(member *schema.Node, given []Value) ([]data.Value, error) {
	switch {
	case member.Kind != schema.Leaf && member.Kind != schema.LeafList:
		return nil, fmt.Errorf("it is a %s, which takes no value", member.Kind)
	case member.Kind == schema.Leaf && len(given) != 1:
		return nil, fmt.Errorf("a leaf takes one value, not %d", len(given))
	}

	var values []data.Value
	for _, v := range given {
		value, err := v.of(member)
		if err != nil {
			return nil, err
		}
		values = append(values, value)
	}
	if member.Config && data.HasRepeats(values) {
		return nil, errors.New("only a leaf-list of state data may repeat a value") // RFC 7950, 7.7.
	}
	return values, nil
}

func (b *builder) addChild(n *data.Node, path data.Path, r *Record) error {
	member := path.Last().Node
	if member.Type != nil {
		return b.misfit(path, fmt.Errorf("it is a %s, which has no members", member.Kind))
	}
	keys, err := keysIn(r, member)
	if err != nil {
		return b.misfit(path, err)
	}
	path = path.Parent().With(member, keys...)
	if n.Lookup(member, keys...) != nil {
		return b.misfit(path, errors.New("it is given twice"))
	}

	child := data.NewEntry(member, keys...)
	if err := b.fill(child, path, r); err != nil {
		return err
	}
	if !child.Vacant() {
		n.Put(child)
	}
	return nil
}

func keysIn(r *Record, list *schema.Node) (keys []data.Value, _ error) {
	for _, key := range list.Keys {
		i := slices.IndexFunc(r.members, func(m recorded) bool { return m.name == key.Name })
		if i < 0 {
			return nil, fmt.Errorf("an entry lacks the key %s", key.Name)
		}
		values, err := valuesFor(key, r.members[i].values)
		if err != nil {
			return nil, fmt.Errorf("key %s: %w", key.Name, err)
		}
		keys = append(keys, values...)
	}
	return keys, nil
}

func (b *builder) addTable(n *data.Node, path data.Path, table *Table) error {
	list := path.Last().Node
	if list.Kind != schema.List || len(list.Keys) > 0 || n.Has(list) {
		return b.misfit(path, errors.New("a table is all the entries of a list without keys"))
	}
	column, err := memberCalled(list, table.column)
	if err != nil || column.Kind != schema.Leaf {
		return b.misfit(path, fmt.Errorf("it has no leaf %s", table.column))
	}

	count, bytes := table.size()
	rows := data.NewRows(column, count, bytes)
	for _, record := range table.patterns {
		pattern := data.New(list)
		if err := b.fill(pattern, path, record); err != nil {
			return err
		}
		rows.AddPattern(pattern)
	}

	for pattern, v := range table.each {
		value, err := v.of(column)
		if err == nil {
			rows.Add(int(pattern), value)
		} else if err := b.misfit(path.With(column), err); err != nil {
			return err
		}
	}

	rows.PutIn(n)
	if rows.Len() > plan.BatchRows {
		b.long = append(b.long, path)
	}
	return nil
}
