// Package audit keeps the log of who changed what, and who was refused: a line of JSON each.
package audit

import (
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/linecast/linecast/internal/auth"
	"github.com/linecast/linecast/internal/files/datadir"
)

const (
	fileName    = "audit.log"
	lineVersion = 1
	// files is the number of files that share the log's size: the open one, and audit.log.1 and up.
	files = 5

	// SmallestSize leaves room in each file for the longest line.
	SmallestSize = files * (16 << 10)

	longestText   = 1024
	longestGroups = 2048
)

// An Outcome is how a request ended.
type Outcome string

// The outcomes.
const (
	Done            Outcome = "done"
	Failed          Outcome = "failed"
	Denied          Outcome = "denied"
	Unauthenticated Outcome = "unauthenticated"
	Throttled       Outcome = "throttled"
	// Interrupted is for a request that was given up before its end. An edit may have been made.
	Interrupted Outcome = "interrupted"
)

// An Entry is one request. Nothing in it may be a secret, or come from a body.
type Entry struct {
	User       string      `json:"user,omitempty"`
	Groups     []string    `json:"groups,omitempty"`
	Recovery   bool        `json:"recovery,omitempty"`
	Auth       auth.Method `json:"auth,omitempty"`
	Credential string      `json:"credential,omitempty"`
	From       string      `json:"from"`
	Session    uint32      `json:"session-id,omitempty"`
	Method     string      `json:"method"`
	Path       string      `json:"path"`
	Status     int         `json:"status,omitempty"`
	Outcome    Outcome     `json:"outcome"`
	ErrorTag   string      `json:"error-tag,omitempty"`
	Reason     string      `json:"reason,omitempty"`
}

type line struct {
	Version int       `json:"version"`
	Time    time.Time `json:"time"`
	Entry
}

// A Log is safe for concurrent use.
type Log struct {
	dir      datadir.Dir
	fileSize int64
	log      *slog.Logger
	mu       sync.Mutex
}

// Open returns a log whose files together never have more than size bytes. It fails if it cannot be written.
func Open(dir datadir.Dir, size int, log *slog.Logger) (*Log, error) {
	l := &Log{dir: dir, fileSize: int64(size / files), log: log}
	return l, l.append(nil)
}

// Record writes the entry. If that fails, it goes to the process's log, so that it is not lost.
func (l *Log) Record(e Entry) {
	e.Method = clip(e.Method, 32)
	e.Path = clip(e.Path, longestText)
	e.Groups = clipGroups(e.Groups)
	l.mu.Lock()
	defer l.mu.Unlock()
	text, err := json.Marshal(line{lineVersion, time.Now().UTC(), e})
	if err == nil {
		err = l.append(append(text, '\n'))
	}
	if err != nil {
		l.log.Error("cannot write the audit log", "error", err, "entry", string(text))
	}
}

// append opens the file each time, so that an operator may move it away.
func (l *Log) append(text []byte) error {
	if info, err := os.Stat(l.path(0)); err == nil && info.Size()+int64(len(text)) >= l.fileSize {
		if err := l.rotate(); err != nil {
			return err
		}
	}

	file, err := os.OpenFile(l.path(0), os.O_RDWR|os.O_APPEND|os.O_CREATE, datadir.Secret)
	if err != nil {
		return err
	}
	if endsMidLine(file) {
		text = append([]byte{'\n'}, text...)
	}
	_, err = file.Write(text)
	return errors.Join(err, file.Close())
}

// endsMidLine finds what a full disk or a power cut leaves.
func endsMidLine(file *os.File) bool {
	info, err := file.Stat()
	if err != nil {
		return false
	}
	var last [1]byte
	_, err = file.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

func (l *Log) rotate() error {
	for age := files - 1; age > 0; age-- {
		if err := os.Rename(l.path(age-1), l.path(age)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (l *Log) path(age int) string {
	if age == 0 {
		return l.dir.Path(fileName)
	}
	return l.dir.Path(fileName + "." + strconv.Itoa(age))
}

const ellipsis = "…"

func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return text[:most] + ellipsis
}

func clipGroups(groups []string) []string {
	room := longestGroups
	for i, group := range groups {
		quoted, _ := json.Marshal(group) // A string always can be.
		room -= len(quoted) + 1
		if room < 0 {
			return append(groups[:i:i], ellipsis)
		}
	}
	return groups
}
