package engine

import (
	"container/heap"
	"time"
)

// An agenda has the components that have an update to make, as a heap with the earliest first.
type agenda []*component

func (a agenda) Len() int           { return len(a) }
func (a agenda) Less(i, j int) bool { return a[i].next.Before(a[j].next) }

func (a agenda) Swap(i, j int) {
	a[i], a[j] = a[j], a[i]
	a[i].place = i + 1
	a[j].place = j + 1
}

// Push and Pop are for container/heap, which needs any.
func (a *agenda) Push(c any) {
	*a = append(*a, c.(*component))
	c.(*component).place = len(*a)
}

func (a *agenda) Pop() any {
	last := len(*a) - 1
	c := (*a)[last]
	(*a)[last] = nil
	*a = (*a)[:last]
	c.place = 0
	return c
}

// update must follow whatever may have changed when a component is due.
func (a *agenda) update(c *component, now time.Time) {
	var due bool
	c.next, due = c.due(now)
	switch {
	case due && c.place == 0:
		heap.Push(a, c)
	case due:
		heap.Fix(a, c.place-1)
	case c.place > 0:
		heap.Remove(a, c.place-1)
	}
}

// appendDue appends the components in the subtree at index whose time has come, and leaves them in place.
func (a agenda) appendDue(dst []*component, index int, now time.Time) []*component {
	if index >= len(a) || a[index].next.After(now) {
		return dst
	}
	return a.appendDue(a.appendDue(append(dst, a[index]), 2*index+1, now), 2*index+2, now)
}
