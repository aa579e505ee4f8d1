package linux

// mostFlaps bounds the flaps that one event can make up for.
const mostFlaps = 100

// Of IF_OPER_*, in linux/if.h.
const operNotPresent, operDown, operLowerLayerDown, operUp = 1, 2, 3, 6

func (l *link) showsCarrier() bool {
	return l.operState != operNotPresent && l.operState != operDown && l.operState != operLowerLayerDown
}

// shownChanges returns how many changes of the carrier lie behind the operational state, which follows it late.
func (l *link) shownChanges() uint32 {
	if l.isUp() && l.carrier != l.showsCarrier() {
		return l.carrierChanges - 1
	}
	return l.carrierChanges
}

// missedStates returns those that a link went through between two messages.
// The kernel tells of most changes of a carrier only once a second, but it counts them all.
func missedStates(before, after link) (states []link) {
	// A driver may turn the carrier off and on while it starts, which is no flap.
	if !before.isUp() || before.name != after.name {
		return nil
	}
	changes := int32(after.shownChanges() - before.shownChanges())

	opposite := before
	opposite.operState = operUp
	if before.showsCarrier() {
		opposite.operState = operDown
	}
	for range min(changes/2, mostFlaps) {
		states = append(states, opposite, before)
	}
	return states
}
