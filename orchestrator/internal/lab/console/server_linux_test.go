package console

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/process"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// fakeLab answers from its requests, and fails them all with err if that is set.
type fakeLab struct {
	err error
	// events tells of what no answer shows.
	events chan string
}

// fakeProgram ends at its first signal.
type fakeProgram struct {
	process.Process
	signals chan syscall.Signal
	events  chan string
}

func (p fakeProgram) Signal(signal syscall.Signal) { p.signals <- signal }

func (p fakeProgram) Wait() process.Exit {
	signal := <-p.signals
	p.events <- signal.String()
	return process.Exit{Code: 128 + int(signal)}
}

func (l fakeLab) Exec(program Program, files Files) (process.Process, error) {
	if l.err != nil {
		return nil, l.err
	}
	_, err := fmt.Fprintf(files[1], "%s %q", program.Node, program.Args)
	l.events <- "started"
	return fakeProgram{signals: make(chan syscall.Signal, 8), events: l.events}, err
}

func (l fakeLab) Link(a, b string, edit topologies.LinkEdit) (*result.LinkStatus, error) {
	return &result.LinkStatus{Between: [2]string{a, b}, Down: edit.Down}, l.err
}

func (l fakeLab) Status(nodes []string) (*result.Status, error) {
	return &result.Status{Names: nodes}, l.err
}

func (l fakeLab) WaitForRoutes(ctx context.Context) error {
	l.events <- "waiting"
	<-ctx.Done()
	l.events <- "given up"
	return ctx.Err()
}

func (l fakeLab) Stop() { l.events <- "stopped" }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// served returns a client of a fake lab, and the lab's events.
func served(t *testing.T, failure error) (Client, chan string) {
	t.Helper()
	listener, err := NewListener()
	must(t, err)
	lab := fakeLab{failure, make(chan string, 8)}
	var server sync.WaitGroup
	server.Go(func() { _ = Serve(listener.Inside, lab) })
	t.Cleanup(func() { _ = listener.outside.Close(); server.Wait() })
	return listener.Client(), lab.events
}

// execute runs a program with one file for all three, and returns what was written there.
func execute(ctx context.Context, t *testing.T, client Client, signals chan os.Signal) (code int, output string, err error) {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "output"))
	must(t, err)
	defer file.Close()
	code, err = client.Exec(ctx, NewProgram("n1", []string{"cat", "\xff"}), Files{file, file, file}, signals)
	written, readErr := os.ReadFile(file.Name())
	must(t, readErr)
	return code, string(written), err
}

func TestRequestsAtOnceEachGetTheirOwnAnswer(t *testing.T) {
	client, events := served(t, nil)
	var clients sync.WaitGroup
	for i := range 16 {
		clients.Go(func() {
			name := fmt.Sprint("n", i)
			if status, err := client.Status(t.Context(), name); err != nil || !slices.Equal(status.Names, []string{name}) {
				t.Errorf("the status of %s is %+v, %v", name, status, err)
			}
			if link, err := client.Link(t.Context(), name, "b", topologies.LinkEdit{Down: true}); err != nil || link.Between != [2]string{name, "b"} || !link.Down {
				t.Errorf("the link of %s is %+v, %v", name, link, err)
			}
		})
	}
	clients.Wait()
	if must(t, client.Stop(t.Context())); len(events) != 1 || <-events != "stopped" {
		t.Error("the lab was not stopped once")
	}
}

func TestErrorsKeepTheirKind(t *testing.T) {
	for _, want := range []error{topologies.Place{File: "a.yaml", Line: 3}.Errorf("no such node"), ErrStopped, errors.New("no memory")} {
		client, _ := served(t, want)
		_, got := client.Status(t.Context())
		if !reflect.DeepEqual(got, want) || errors.Is(got, ErrStopped) != errors.Is(want, ErrStopped) {
			t.Errorf("got %#v, want %#v", got, want)
		}
	}
}

func TestAProgramGetsItsArgumentsFilesAndSignals(t *testing.T) {
	client, _ := served(t, nil)
	signals := make(chan os.Signal, 1)
	signals <- syscall.SIGINT
	if code, output, err := execute(t.Context(), t, client, signals); code != 130 || output != `n1 ["cat" "\xff"]` || err != nil {
		t.Errorf("got %d, %q, %v", code, output, err)
	}
}

func TestAProgramThatCannotStartEndsAsInAShell(t *testing.T) {
	for failure, want := range map[error]int{exec.ErrNotFound: 127, syscall.ENOENT: 127, syscall.EACCES: 126, syscall.ENOEXEC: 126} {
		client, _ := served(t, failure)
		if code, output, err := execute(t.Context(), t, client, nil); code != want || !strings.HasPrefix(output, "meshbed: cat in n1: ") || err != nil {
			t.Errorf("%v: got %d, %q, %v", failure, code, output, err)
		}
	}
}

func TestTheLabHearsOfAClientThatGivesUp(t *testing.T) {
	client, events := served(t, nil)
	for want, ask := range map[string]func(context.Context) error{
		"given up": client.WaitForRoutes,
		"hangup":   func(ctx context.Context) error { _, _, err := execute(ctx, t, client, nil); return err },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		go func() { <-events; cancel() }()
		if err := ask(ctx); !errors.Is(err, context.Canceled) {
			t.Fatalf("the client got %v", err)
		}
		if got := <-events; got != want {
			t.Errorf("the lab tells of %q, want %q", got, want)
		}
	}
}

func TestALabThatHasGoneIsStopped(t *testing.T) {
	listener, err := NewListener()
	must(t, err)
	early, err := listener.Client().Dial()
	must(t, err)
	must(t, listener.Close())
	for _, client := range []Client{listener.Client(), {Dial: func() (*net.UnixConn, error) { return early, nil }}} {
		if _, err := client.Status(t.Context()); !errors.Is(err, ErrStopped) {
			t.Errorf("got %v", err)
		}
	}
}

// Any bytes get one reply or none, and the connection ends.
func FuzzRequest(f *testing.F) {
	for _, seed := range []string{`{}`, `{"Status":{"Nodes":["a"]}}`, `{"Link":{"A":"a"}}`, `{"Exec":{}}`, `{"Wait":true}`, `{"Stop":true}`, `{"Sto`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, message []byte) {
		message = message[:min(len(message), 4096)]
		near, far, err := socketPair()
		must(t, err)
		defer near.Close()
		stream, err := adopt(far)
		must(t, err)
		_, err = near.Write(append([]byte{0}, message...))
		must(t, errors.Join(err, near.CloseWrite()))
		serve(stream, fakeLab{events: make(chan string, 8)})
		// Bytes that the server left unread show as an error after its reply.
		answer, _ := io.ReadAll(near)
		wellFormed := json.NewDecoder(bytes.NewReader(message)).Decode(new(request)) == nil
		if answered := json.Unmarshal(answer, new(reply)) == nil; answered != wellFormed {
			t.Errorf("%q is answered with %q", message, answer)
		}
	})
}
