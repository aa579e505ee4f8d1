//go:build !linux

package notif

import "errors"

func bindToDevice(int, string) error { return errors.New("that needs Linux") }
