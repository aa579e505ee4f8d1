package feed

import (
	"os"
	"os/exec"
	"syscall"
	"time"
)

const (
	shell = "/bin/sh"
	// keeperScript kills its process group when its input ends, as it does even if the agent is killed.
	// A parent-death signal would reach the shell, but not the shell's children.
	keeperScript = `trap '' TERM HUP; read -r _; kill -s KILL 0`
)

// A job is a shell command with all that it starts, in a process group that a keeper leads.
type job struct {
	keeper, program *exec.Cmd
	output          *os.File
	exited          chan struct{}
}

// startJob returns a job that the caller must stop, and whose output it must close.
func startJob(command string) (*job, error) {
	j := &job{
		keeper:  exec.Command(shell, "-c", keeperScript), //nolint:noctx // stop ends the whole group.
		program: exec.Command(shell, "-c", command),      //nolint:noctx // The same.
		exited:  make(chan struct{}),
	}

	j.keeper.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if _, err := j.keeper.StdinPipe(); err != nil { // The Cmd holds it open until Wait.
		return nil, err
	}
	if err := j.keeper.Start(); err != nil {
		return nil, err
	}

	if err := j.startProgram(); err != nil {
		j.kill()
		return nil, err
	}
	go func() {
		defer close(j.exited)
		_ = j.program.Wait() // ProcessState has the outcome.
	}()
	return j, nil
}

func (j *job) startProgram() error {
	output, input, err := os.Pipe()
	if err != nil {
		return err
	}
	defer input.Close()

	j.program.Stdout = input
	j.program.Stderr = os.Stderr
	j.program.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: j.keeper.Process.Pid}
	if err := j.program.Start(); err != nil {
		_ = output.Close()
		return err
	}
	j.output = output
	return nil
}

// awaitExit waits for at most graceTime.
func (j *job) awaitExit() {
	select {
	case <-j.exited:
	case <-time.After(graceTime):
	}
}

// stop ends all of the job, and returns how the command has ended.
func (j *job) stop() (outcome string) {
	j.signal(syscall.SIGTERM)
	j.awaitExit()
	j.kill()
	_ = j.program.Process.Kill() // It may have left the group.
	<-j.exited
	return j.program.ProcessState.String()
}

func (j *job) kill() {
	j.signal(syscall.SIGKILL)
	_ = j.keeper.Wait()
}

// signal cannot reach a stranger: the group's id is not used again until the keeper has been waited for.
func (j *job) signal(s syscall.Signal) { _ = syscall.Kill(-j.keeper.Process.Pid, s) }
