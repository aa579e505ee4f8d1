package lldp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"time"
)

// answerTime bounds a reading, for which the agent waits.
const answerTime = 1500 * time.Millisecond

// A client runs lldpcli.
type client struct{ program, socket string }

// findClient also looks where Debian has it, which is not in the PATH of every user.
func findClient() (string, error) {
	program, err := exec.LookPath("lldpcli")
	if err != nil {
		program, err = exec.LookPath("/usr/sbin/lldpcli")
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return "", fmt.Errorf("this user may not run lldpcli; on Debian that takes the group adm: %w", err)
	case err != nil:
		return "", errors.New("this source needs the program lldpcli, which comes with lldpd")
	}
	return program, nil
}

// command makes one whose output has the same shape for any number of ports and neighbours.
func (c client) command(ctx context.Context, complaints *bytes.Buffer, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, c.program, append([]string{"-u", c.socket, "-f", "json0"}, args...)...)
	cmd.Stderr = complaints
	cmd.WaitDelay = answerTime
	return cmd
}

// away explains a failure by lldpcli's last complaint, less the time at its start.
func (c client) away(err error, complaints *bytes.Buffer) error {
	text := strings.TrimSpace(complaints.String())
	if _, complaint, found := strings.Cut(text[strings.LastIndexByte(text, '\n')+1:], "] "); found {
		err = errors.New(complaint)
	}
	return fmt.Errorf("lldpd does not answer at %s: %w", c.socket, err)
}

func (c client) read(ctx context.Context) (*state, error) {
	var complaints bytes.Buffer
	// This spares a process each second while lldpd is stopped.
	if _, err := os.Stat(c.socket); errors.Is(err, fs.ErrNotExist) {
		return nil, c.away(errors.New("there is no such socket"), &complaints)
	}

	ctx, cancel := context.WithTimeout(ctx, answerTime)
	defer cancel()
	s := new(state)
	var script strings.Builder
	for _, question := range s.questions() {
		script.WriteString(question.command + "\n")
	}
	cmd := c.command(ctx, &complaints)
	cmd.Stdin = strings.NewReader(script.String())
	output, err := cmd.Output()
	if err != nil && ctx.Err() != nil {
		err = fmt.Errorf("it was silent for %s", answerTime)
	}
	if err != nil {
		return nil, c.away(err, &complaints)
	}

	for _, question := range s.questions() {
		output, err = decodeAnswer(output, question.answer)
		if err != nil {
			return nil, c.away(fmt.Errorf("the answer to %q: %w", question.command, err), &complaints)
		}
	}
	return s, nil
}

// decodeAnswer passes over the echo of a command, and returns what follows the answer.
func decodeAnswer(output []byte, into *answer) (rest []byte, _ error) {
	output = output[max(bytes.IndexByte(output, '{'), 0):]
	decoder := json.NewDecoder(bytes.NewReader(output))
	err := decoder.Decode(into)
	return output[decoder.InputOffset():], err
}

// watch calls changed when a neighbour comes, changes or goes. It returns why it has ended.
func (c client) watch(ctx context.Context, changed func()) error {
	var complaints bytes.Buffer
	cmd := c.command(ctx, &complaints, "watch")
	cmd.Stdout = signal(changed)
	err := cmd.Run()
	return c.away(cmp.Or(err, errors.New("lldpcli has ended")), &complaints)
}

// A signal is a writer that only tells that something was written.
type signal func()

func (s signal) Write(p []byte) (int, error) {
	s()
	return len(p), nil
}
