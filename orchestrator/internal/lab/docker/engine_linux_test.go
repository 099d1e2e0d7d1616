package docker

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/docker/docker/api/types/system"
	"github.com/docker/docker/client"
	"golang.org/x/sys/unix"

	"github.com/meshbed/meshbed/orchestrator/internal/lab/agent"
	"github.com/meshbed/meshbed/orchestrator/result"
	"github.com/meshbed/meshbed/topologies"
)

// mockEngine speaks API 1.41, and has the image app:1 once a pull has been answered.
func mockEngine(t *testing.T, pull http.HandlerFunc) (_ *dockerd, pulls *atomic.Int32) {
	t.Helper()
	dir, err := os.MkdirTemp("", "engine") // that of the test may be too long a path for a socket
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	socket := filepath.Join(dir, "sock")
	listener, err := net.Listen("unix", socket)
	if err != nil {
		t.Fatal(err)
	}
	pulls = new(atomic.Int32)
	mux := http.NewServeMux()
	mux.HandleFunc("/_ping", func(w http.ResponseWriter, _ *http.Request) { w.Header().Set("Api-Version", "1.41") })
	mux.HandleFunc("POST /v1.41/images/create", func(w http.ResponseWriter, r *http.Request) { pulls.Add(1); pull(w, r) })
	mux.HandleFunc("GET /v1.41/images/app:1/json", func(w http.ResponseWriter, r *http.Request) {
		if pulls.Load() == 0 {
			http.NotFound(w, r)
			return
		}
		fmt.Fprint(w, `{"Config": {"Entrypoint": ["serve"], "Cmd": ["-v"], "WorkingDir": "/srv", "User": "web"}}`)
	})
	server := &http.Server{Handler: mux}
	go func() { _ = server.Serve(listener) }()
	t.Cleanup(func() { _ = server.Close() })
	c, err := client.NewClientWithOpts(client.WithHost("unix://"+socket), client.WithAPIVersionNegotiation())
	if err != nil {
		t.Fatal(err)
	}
	return &dockerd{Client: c}, pulls
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

var web = topologies.Node{Name: "web", Image: "app:1", Place: topologies.Place{File: "mesh.yaml", Line: 7, Column: 3}}

const layers = `{"status": "Pulling fs layer", "id": "a", "progressDetail": {}}
{"status": "Downloading", "id": "a", "progressDetail": {"current": 1500000, "total": 4000000}}
{"status": "Downloading", "id": "b", "progressDetail": {"current": 100000, "total": 2000000}}
{"status": "Download complete", "id": "a", "progressDetail": {}}
{"status": "Extracting", "id": "a", "progressDetail": {"current": 1, "total": 4000000}}
`

func TestAMissingImageIsPulledOnceWithProgress(t *testing.T) {
	d, pulls := mockEngine(t, answer(http.StatusOK, layers))
	var notes []string
	for range 2 {
		got, err := d.userImage(t.Context(), web, func(note string) { notes = append(notes, note) })
		if want := (&agent.Application{Args: []string{"serve", "-v"}, Dir: "/srv", User: "web"}); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got %v, %v", got, err)
		}
	}
	if pulls.Load() != 1 || len(notes) < 3 || !slices.Equal(notes[:2], []string{"pulling app:1", "pulling app:1: 1.5 of 4.0 MB"}) || notes[len(notes)-1] != "pulled app:1" {
		t.Errorf("%d pulls, with the notes %q", pulls.Load(), notes)
	}
}

func TestProgressAddsUpTheLayers(t *testing.T) {
	sum := download{}
	if err := follow(strings.NewReader(layers), sum.update); err != nil || sum.String() != "4.1 of 6.0 MB" {
		t.Errorf("got %v, %v", sum, err)
	}
}

func TestAFailedPullNamesThePlaceTheImageAndTheCause(t *testing.T) {
	for cause, pull := range map[string]http.HandlerFunc{
		"pull access denied": answer(http.StatusNotFound, `{"message": "pull access denied"}`),
		"no such host":       answer(http.StatusInternalServerError, `{"message": "no such host"}`),
		"no space left":      answer(http.StatusOK, layers+`{"error": "no space left"}`),
		"unexpected EOF":     answer(http.StatusOK, layers+`{"status": "Down`),
	} {
		d, _ := mockEngine(t, pull)
		_, err := d.userImage(t.Context(), web, func(string) {})
		if !errors.As(err, new(*result.HostError)) {
			t.Fatalf("%s: got %v", cause, err)
		}
		for _, want := range []string{"mesh.yaml:7:3", "app:1 of node web", cause, "docker pull app:1"} {
			if !strings.Contains(err.Error(), want) {
				t.Errorf("%q lacks %q", err, want)
			}
		}
	}
}

func TestAPullCanBeInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	d, _ := mockEngine(t, func(_ http.ResponseWriter, r *http.Request) { interrupt(); <-r.Context().Done() })
	if _, err := d.userImage(ctx, web, func(string) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAnEngineBehindALocalSocketMayStillBeOutOfReach(t *testing.T) {
	var own unix.Utsname
	if err := unix.Uname(&own); err != nil {
		t.Fatal(err)
	}
	kernel := unix.ByteSliceToString(own.Release[:])
	for want, info := range map[string]system.Info{
		"":                  {KernelVersion: kernel, SecurityOptions: []string{"name=seccomp,profile=default"}},
		"Docker Desktop":    {KernelVersion: kernel, OperatingSystem: "Docker Desktop"},
		"it runs on colima": {KernelVersion: "0.1", Name: "colima"},
		"rootless":          {KernelVersion: kernel, SecurityOptions: []string{"name=rootless"}},
	} {
		if got := outOfReach(info); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("want %q, got %q", want, got)
		}
	}
}

func TestAFailureIsReadFromEitherField(t *testing.T) {
	for _, answer := range []string{`{"errorDetail": {"message": "no such layer"}}`, `{"error": "no such layer"}`} {
		if err := follow(strings.NewReader(`{"status": "Pulling"}`+answer), func(event) {}); err == nil || err.Error() != "no such layer" {
			t.Errorf("%s: got %v", answer, err)
		}
	}
}
