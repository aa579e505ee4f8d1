package roster

// confine leaves the claims outside the publisher's scope without a path, so that they are refused.
func (p *Publisher) confine(claims []claim) []claim {
	for i, c := range claims {
		if !p.hello.Scope.Covers(c.path) {
			claims[i].path = nil
		}
	}
	return claims
}

// unreported returns the paths that the publisher's carrier leaves out of on-change subscriptions.
// The parent also carries other agents' entries of the same lists, so it needs the scope's keys.
func (p *Publisher) unreported() []string {
	if !p.hello.NoExport {
		return p.hello.Capability.NotOnChange
	}
	return p.hello.Scope.Narrow(p.hello.Capability.NotOnChange, true)
}

// declaredNotOnChange returns what all the publishers do not report on change, without keys.
func (t *Table) declaredNotOnChange() []string {
	var paths []string
	for _, h := range t.holdings {
		paths = append(paths, h.publisher.hello.Capability.NotOnChange...)
	}
	return paths
}
