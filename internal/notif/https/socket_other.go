//go:build !linux && !darwin

package https

// unacknowledged cannot tell here, so what is written counts as taken.
func unacknowledged(int) (int, error) { return 0, nil }
