package h2

import (
	"encoding/binary"
	"errors"
	"fmt"

	"golang.org/x/net/http2"
)

// RFC 9113, 6.9.1
var errWindowOverflow = violation{http2.ErrCodeFlowControl, errors.New("a window is larger than 2^31-1")}

func (r *reader) onSettings(frame *http2.SettingsFrame) error {
	if frame.IsAck() {
		return nil
	}
	if !r.greeted {
		r.greeted = true
		r.streamLimit = maxStreams
	}
	if err := frame.ForeachSetting(r.apply); err != nil {
		return err
	}

	_ = r.framer.WriteSettingsAck()
	r.writable.Raise()
	r.roomy.Raise()
	return nil
}

func (r *reader) apply(setting http2.Setting) error {
	if err := setting.Valid(); err != nil {
		return r.explain(err)
	}
	switch setting.ID {
	case http2.SettingMaxConcurrentStreams:
		r.streamLimit = int(min(setting.Val, maxStreams))
	case http2.SettingMaxFrameSize:
		r.frameSize = int(setting.Val)
	case http2.SettingHeaderTableSize:
		r.heads.limitTable(setting.Val)
	case http2.SettingInitialWindowSize:
		// The open streams' windows move with it, even below zero (RFC 9113, 6.9.2).
		change := int64(setting.Val) - r.initialWindow
		r.initialWindow += change
		for _, s := range r.open {
			s.window += change
			if s.window > maxWindow {
				return errWindowOverflow
			}
		}
	}
	return nil
}

func (r *reader) onWindowUpdate(s *stream, frame *http2.WindowUpdateFrame) error {
	window := &r.window
	if s != nil {
		window = &s.window
	} else if frame.StreamID != 0 {
		return nil
	}

	*window += int64(frame.Increment)
	if *window > maxWindow {
		return errWindowOverflow
	}
	r.widestWindow = max(r.widestWindow, r.window)
	if len(r.unsent) > 0 {
		r.writable.Raise()
	}
	return nil
}

func (r *reader) onPing(frame *http2.PingFrame) {
	if !frame.IsAck() {
		_ = r.framer.WritePing(true, frame.Data)
		r.writable.Raise()
	} else if s := r.open[binary.BigEndian.Uint32(frame.Data[:])]; s != nil && s.early && s.left == 0 {
		r.finish(s, nil)
	}
}

func (r *reader) onReset(s *stream, code http2.ErrCode) {
	if s == nil {
		return
	}
	err := fmt.Errorf("it reset the stream with %s", code)
	switch {
	case code == http2.ErrCodeRefusedStream:
		r.finish(s, unprocessed(err)) // RFC 9113, 8.7
	case code == http2.ErrCodeHTTP11Required:
		r.wantsHTTP1 = true
		r.finish(s, unprocessed(err))
		r.retire(fmt.Errorf("the receiver asked for HTTP/1.1: %w", err))
	case s.succeeded():
		r.finish(s, fmt.Errorf("%w: %w", ErrCutShort, err))
	default:
		r.finish(s, fmt.Errorf("the receiver gave no answer: %w", err))
	}
}

// onGoAway lets the streams up to the last that it names go on. A later GOAWAY may name a lower one (RFC 9113, 6.8).
func (r *reader) onGoAway(frame *http2.GoAwayFrame) {
	why := fmt.Errorf("the receiver sent GOAWAY with %s", frame.ErrCode)
	r.wantsHTTP1 = r.wantsHTTP1 || frame.ErrCode == http2.ErrCodeHTTP11Required
	r.retire(why)
	for id, s := range r.open {
		if id > frame.LastStreamID {
			r.finish(s, unprocessed(why))
		}
	}
}
