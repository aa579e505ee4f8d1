// Package logging opens a process's log, on standard error.
package logging

import (
	"fmt"
	"log/slog"
	"os"
)

// A Format is that of the log's lines.
type Format string

// The formats.
const (
	Text Format = "text"
	JSON Format = "json"
)

// A Level is the lowest that is logged.
type Level string

// The levels.
const (
	Info  Level = "info"
	Warn  Level = "warn"
	Error Level = "error"
)

var levels = map[Level]slog.Level{Info: slog.LevelInfo, Warn: slog.LevelWarn, Error: slog.LevelError}

// Options describe a log.
type Options struct {
	Format Format
	Level  Level
}

// Open also makes the log the default one, so that what a library logs has the same format.
func (o Options) Open() *slog.Logger {
	log := slog.New(o.handler())
	slog.SetDefault(log)
	return log
}

func (o Options) handler() slog.Handler {
	level := levels[o.Level]
	if o.Format == JSON {
		return slog.NewJSONHandler(os.Stderr, &slog.HandlerOptions{Level: level, ReplaceAttr: spellOut})
	}
	return slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level})
}

// Warnings opens the log of a command whose output is for a person.
func Warnings() *slog.Logger { return Options{Text, Warn}.Open() }

// spellOut keeps JSON from showing a duration as nanoseconds, or an address as its fields.
func spellOut(_ []string, a slog.Attr) slog.Attr {
	if kind := a.Value.Kind(); kind != slog.KindDuration && kind != slog.KindAny {
		return a
	}
	if _, spelled := a.Value.Any().(fmt.Stringer); spelled {
		return slog.String(a.Key, a.Value.String())
	}
	return a
}
