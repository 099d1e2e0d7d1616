package registry

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/console"
	"github.com/meshbed/meshbed/orchestrator/result"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ownFolder keeps a test from the user's labs. Its path is short enough for a socket, as that of t.TempDir may not be.
func ownFolder(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "labs")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	t.Setenv(folderVariable, dir)
	return dir
}

func claim(t *testing.T, name string) *Claim {
	t.Helper()
	c, err := NewClaim(name)
	must(t, err)
	t.Cleanup(func() { _ = c.listener.Close() })
	return c
}

func refused(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want an error with %q", err, want)
	}
}

func TestANameIsHeldUntilItIsReleased(t *testing.T) {
	ownFolder(t)
	first := claim(t, "a")
	_, err := NewClaim("a")
	refused(t, err, "already running")
	first.Release(nil, nil)
	claim(t, "a")
}

func TestTheSocketOfAKilledLabIsNoLab(t *testing.T) {
	ownFolder(t)
	killed := claim(t, "a")
	killed.listener.SetUnlinkOnClose(false)
	must(t, killed.listener.Close())
	if names, err := Running(); names != nil || err != nil {
		t.Errorf("running: %q, %v", names, err)
	}
	claim(t, "a")
}

func TestFindNeedsANameOnlyAmongSeveral(t *testing.T) {
	ownFolder(t)
	_, err := Find("")
	refused(t, err, "no lab running")
	claim(t, "b")
	if lab, err := Find(""); err != nil || lab.Name != "b" {
		t.Errorf("the only lab: %+v, %v", lab, err)
	}
	claim(t, "a")
	_, err = Find("")
	refused(t, err, "one of a, b")
	_, err = Find("c")
	refused(t, err, `no lab "c"`)
	if lab, err := Find("b"); err != nil || lab.Name != "b" {
		t.Errorf("the lab b: %+v, %v", lab, err)
	}
}

func TestBadNamesAndFoldersAreRefused(t *testing.T) {
	dir := ownFolder(t)
	for _, name := range []string{"", "a/b", ".a", strings.Repeat("a", 41)} {
		_, err := NewClaim(name)
		refused(t, err, "cannot name a lab")
	}
	open, link := filepath.Join(dir, "open"), filepath.Join(dir, "link")
	must(t, errors.Join(os.Mkdir(open, 0o700), os.Chmod(open, 0o750), os.Symlink(dir, link)))
	for path, want := range map[string]string{open: "open to other users", link: "symbolic link"} {
		t.Setenv(folderVariable, path)
		_, err := NewClaim("a")
		refused(t, err, want)
		_, err = Running()
		refused(t, err, want)
	}
	t.Setenv(folderVariable, filepath.Join(dir, strings.Repeat("d", 100)))
	_, err := NewClaim("a")
	refused(t, err, "too long for a socket")
}

// endingLab tells its status, and calls stop when it is stopped.
type endingLab struct {
	console.Handler
	stop func()
}

func (l endingLab) Stop() { l.stop() }

func (endingLab) Status(nodes []string) (*result.Status, error) {
	return &result.Status{Names: nodes}, nil
}

func TestALabIsReachedByNameAndDownTellsHowItEnded(t *testing.T) {
	ownFolder(t)
	for _, failure := range []error{nil, errors.New("the disk is full")} {
		saved := &result.Result{Version: result.FormatVersion, Scenario: "convoy", Verdict: result.Pass, Dir: t.TempDir()}
		must(t, saved.Save(saved.Dir))
		listener, err := console.NewListener()
		must(t, err)
		c := claim(t, "a")
		go c.Serve(listener)
		go func() { _ = console.Serve(listener.Inside, endingLab{stop: func() { c.Release(saved, failure) }}) }()

		lab, err := Find("a")
		must(t, err)
		if status, err := lab.Status(t.Context(), "n1"); err != nil || !slices.Equal(status.Names, []string{"n1"}) {
			t.Errorf("the status is %+v, %v", status, err)
		}
		if got, err := lab.Down(t.Context()); got == nil || got.Scenario != "convoy" || fmt.Sprint(err) != fmt.Sprint(failure) {
			t.Errorf("down gives %+v, %v; want the result and %v", got, err, failure)
		}
		if names, err := Running(); names != nil || err != nil {
			t.Errorf("still running: %q, %v", names, err)
		}
		_ = listener.Close() // Serve has closed its inside
	}
}
