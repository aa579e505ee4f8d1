package data

import "slices"

// HasRepeats reports whether a value occurs twice, as it may in a leaf-list of state data (RFC 7950, 7.7).
func HasRepeats(values []Value) bool {
	if len(values) < 2 {
		return false
	}
	firstPlace := Places(values)
	for i, v := range values {
		if firstPlace(v) != i {
			return true
		}
	}
	return false
}

// MergeValues returns the entries of a leaf-list with others merged into them. It changes neither.
//
// An old entry keeps its place. But repeats cannot be told apart, so where the added values have any on either side,
// they come last, as often and in the order as they are given.
func MergeValues(old, added []Value) []Value {
	if len(old) == 0 {
		return slices.Clip(added)
	}
	placeAdded := Places(added)
	isAdded := func(v Value) bool { return placeAdded(v) >= 0 }

	var common []Value
	for _, v := range old {
		if isAdded(v) {
			common = append(common, v)
		}
	}
	if HasRepeats(added) || HasRepeats(common) {
		return append(slices.DeleteFunc(slices.Clone(old), isAdded), added...)
	}

	placeCommon := Places(common)
	isOld := func(v Value) bool { return placeCommon(v) >= 0 }
	return slices.Concat(old, slices.DeleteFunc(slices.Clone(added), isOld))
}
