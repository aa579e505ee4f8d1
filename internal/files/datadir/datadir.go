// Package datadir is the layout of a data directory, and safe ways to write in it.
package datadir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// A Dir is the path of a data directory.
type Dir string

// The files that users and other programs look for.
const (
	CA         = "ca.pem"
	AdminToken = "admin.token"
	Database   = "linecast.db"
	SecretKey  = "secret.key"
	SSHHostKey = "ssh_host_key"
	Socket     = "agents.sock"
	URL        = "parent.url"
)

// File modes.
const (
	Secret fs.FileMode = 0o600
	Public fs.FileMode = 0o644
)

// Create makes the directory if it is not there.
func (d Dir) Create() error { return os.MkdirAll(string(d), 0o700) }

// Path returns the path of a file in the directory.
func (d Dir) Path(name string) string { return filepath.Join(string(d), name) }

// Read returns the content of a file.
func (d Dir) Read(name string) ([]byte, error) { return os.ReadFile(d.Path(name)) }

// Write replaces a file so that a crash leaves the old content or the new.
func (d Dir) Write(name string, content []byte, mode fs.FileMode) error {
	temporary, err := os.CreateTemp(string(d), "."+name+"-")
	if err != nil {
		return err
	}

	d.handOver(temporary)
	_, err = temporary.Write(content)
	if err = errors.Join(err, temporary.Chmod(mode), temporary.Sync(), temporary.Close()); err == nil {
		err = os.Rename(temporary.Name(), d.Path(name))
	}
	if err != nil {
		return errors.Join(err, os.Remove(temporary.Name()))
	}

	// Without this a power cut could undo the rename, and with it a revocation.
	directory, err := os.Open(string(d))
	if err != nil {
		return err
	}
	return errors.Join(directory.Sync(), directory.Close())
}

// handOver gives a file that root has just made to the directory's owner,
// so that a command under sudo does not lock the parent out.
func (d Dir) handOver(file *os.File) {
	var directory unix.Stat_t
	if os.Geteuid() == 0 && unix.Stat(string(d), &directory) == nil {
		_ = file.Chown(int(directory.Uid), int(directory.Gid)) // Some file systems have no owners.
	}
}

// ErrLocked says that another process holds a lock.
var ErrLocked = errors.New("locked by another process")

// Lock takes the named lock, waiting for it or not. It lasts until it is closed or the process ends.
func (d Dir) Lock(name string, wait bool) (io.Closer, error) {
	path := d.Path("." + name + ".lock")
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_RDONLY, Secret)
	if err == nil {
		d.handOver(file)
	} else if errors.Is(err, fs.ErrExist) {
		file, err = os.Open(path)
	}
	if err != nil {
		return nil, err
	}

	how := unix.LOCK_EX
	if !wait {
		how |= unix.LOCK_NB
	}
	if err = unix.Flock(int(file.Fd()), how); err == nil {
		return file, nil
	}
	if errors.Is(err, unix.EWOULDBLOCK) {
		err = ErrLocked
	}
	return nil, errors.Join(fmt.Errorf("%s: %w", d, err), file.Close())
}
