package feed

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/linecast/linecast/internal/files/datadir"
)

const (
	// mostWriters are served at once. A further one waits for its turn.
	mostWriters = 64
	// mostAnswers wait for a writer that does not read. Further refusals are only logged.
	mostAnswers = 256
	// lingerTime is how long a writer that has finished may take to read its answers.
	lingerTime = time.Second
)

func (f feed) listen(ctx context.Context, path string) error {
	listener, err := openSocket(ctx, path)
	if err != nil {
		return fmt.Errorf("the feed's socket: %w", err)
	}
	var writers sync.WaitGroup
	defer writers.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer listener.Close()
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	f.log.Info("the feed is listening", "socket", path)

	for turns := make(chan struct{}, mostWriters); ; {
		turns <- struct{}{}
		conn, err := listener.Accept()
		if err != nil {
			return fmt.Errorf("the feed's socket: %w", err)
		}
		writers.Go(func() {
			f.serve(ctx, conn)
			<-turns
		})
	}
}

// openSocket replaces a socket that a killed agent left behind, and nothing else.
func openSocket(ctx context.Context, path string) (net.Listener, error) {
	if info, err := os.Lstat(path); err == nil {
		if info.Mode().Type() != fs.ModeSocket {
			return nil, fmt.Errorf("%s exists and is not a socket", path)
		}
		conn, err := new(net.Dialer).DialContext(ctx, "unix", path)
		if err == nil {
			_ = conn.Close()
			return nil, fmt.Errorf("another process listens on %s", path)
		} else if errors.Is(err, syscall.ECONNREFUSED) {
			err = os.Remove(path)
		}
		if err != nil {
			return nil, err
		}
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "unix", path)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(path, datadir.Secret); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	return listener, nil
}

func (f feed) serve(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	answers := make(chan refusal, mostAnswers)
	var answering sync.WaitGroup
	answering.Go(func() {
		encoder := json.NewEncoder(conn)
		encoder.SetEscapeHTML(false)
		for answer := range answers {
			if encoder.Encode(answer) != nil {
				return
			}
		}
	})
	// However the writer leaves, its lines so far stand.
	_ = f.read(ctx, conn, func(r refusal) {
		select {
		case answers <- r:
		default:
		}
	})
	close(answers)
	_ = conn.SetWriteDeadline(time.Now().Add(lingerTime))
	answering.Wait()
}
