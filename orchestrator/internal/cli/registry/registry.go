// Package registry lets a user's live labs be found by name. Each has a Unix socket
// in a folder that only that user can enter. What is said on a connection is
// the business of package console, except for `down`, which the process that
// holds the lab answers once it has written the result.
package registry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/internal/lab/jsonconn"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

const (
	folderVariable = "MESHBED_LABS"
	suffix         = ".sock"
	longestName    = 40
	// longestPath is what the address of a Unix socket holds.
	longestPath = 107
)

// The first byte of a connection says whom it is for.
const (
	forSupervisor byte = 'L'
	forDown       byte = 'D'
)

// ending answers a connection forDown.
type ending struct{ Dir, Failure string }

var notInName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)

// NameFor returns the name of a lab whose user gave it none.
func NameFor(scenario string) string {
	name := strings.Trim(notInName.ReplaceAllString(scenario, "-"), "-.")
	return cmp.Or(strings.TrimRight(name[:min(len(name), longestName)], "-."), "lab")
}

// folder is the same in every session of a user and outlasts them, as a detached lab does.
func folder() string {
	return cmp.Or(os.Getenv(folderVariable), fmt.Sprintf("/tmp/meshbed-%d", os.Geteuid()))
}

func badFolder(cause error) error {
	return &result.HostError{
		Cause: "the folder for labs' sockets: " + cause.Error(),
		Fix:   "set " + folderVariable + " to a short path, of a folder that only you can enter",
	}
}

func socketPath(name string) string { return filepath.Join(folder(), name+suffix) }

// Entry is a running lab of this user.
type Entry struct {
	console.Client
	Name string
}

func (l *Entry) dial(whom byte) (*net.UnixConn, error) {
	conn, err := net.DialUnix("unix", nil, &net.UnixAddr{Name: socketPath(l.Name)})
	if err != nil {
		return nil, fmt.Errorf("reach the lab %s: %w", l.Name, err)
	}
	if _, err := conn.Write([]byte{whom}); err != nil {
		_ = conn.Close()
		return nil, console.ErrStopped
	}
	return conn, nil
}

// answers tells a running lab from the socket that a killed one has left.
func answers(name string) bool {
	conn, err := net.Dial("unix", socketPath(name))
	if err == nil {
		_ = conn.Close()
	}
	// One whose queue of connections is full is busy, not gone.
	busy, _ := errors.AsType[*net.OpError](err)
	return err == nil || busy != nil && busy.Timeout()
}

// Running returns the names of this user's labs, in order.
func Running() (names []string, err error) {
	if err := checkPrivate(folder()); errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, badFolder(err)
	}
	entries, err := os.ReadDir(folder())
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), suffix); ok && answers(name) {
			names = append(names, name)
		}
	}
	return names, err
}

// Find returns the lab of a name or, for no name, the only one.
func Find(name string) (*Entry, error) {
	names, err := Running()
	switch list := strings.Join(names, ", "); {
	case err != nil:
		return nil, err
	case len(names) == 0:
		return nil, topologies.Place{}.Errorf("you have no lab running; 'meshbed up SOURCE' starts one, and one started with sudo needs sudo")
	case name == "" && len(names) > 1:
		return nil, topologies.Place{}.Errorf("%d labs are running; add --name with one of %s", len(names), list)
	case name != "" && !slices.Contains(names, name):
		return nil, topologies.Place{File: "--name"}.Errorf("no lab %q; you have %s", name, list)
	}
	lab := &Entry{Name: cmp.Or(name, names[0])}
	lab.Dial = func() (*net.UnixConn, error) { return lab.dial(forSupervisor) }
	return lab, nil
}

// Down stops the lab, and returns its result when nothing of it is left.
func (l *Entry) Down(ctx context.Context) (*result.Result, error) {
	stream, err := l.dial(forDown)
	if err != nil {
		return nil, err
	}
	conn := jsonconn.New[ending, struct{}](stream)
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	switch end, err := conn.Receive(); {
	case err != nil:
		return nil, cmp.Or(ctx.Err(), console.ErrStopped)
	case end.Failure != "":
		var res *result.Result
		if end.Dir != "" {
			res, _ = result.Read(end.Dir) // the failure may be that it could not be written
		}
		return res, errors.New(end.Failure)
	default:
		return result.Read(end.Dir)
	}
}
