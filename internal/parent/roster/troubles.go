package roster

// A Trouble is what is wrong with one agent.
type Trouble struct {
	ID      uint32
	Source  string
	Missing bool
	// Problem is why it is missing, or else why its source is failing.
	Problem       string
	RefusedClaims int
}

// Troubles returns those of the agents that have any.
func (r *Roster) Troubles() (troubles []Trouble) {
	r.mu.Lock()
	missing := r.attendance.missing()
	table := r.Table()
	r.mu.Unlock()

	for _, agent := range missing {
		troubles = append(troubles, Trouble{ID: agent.ID, Source: agent.Source, Missing: true, Problem: agent.Cause})
	}
	for _, h := range table.holdings {
		p := h.publisher
		t := Trouble{ID: p.ID(), Source: p.hello.Source, Problem: p.Problem(), RefusedClaims: len(h.refused)}
		if t.Problem != "" || t.RefusedClaims > 0 {
			troubles = append(troubles, t)
		}
	}
	return troubles
}
