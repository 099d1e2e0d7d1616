package pages

import (
	"bufio"
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/meshbed/meshbed/daemon/status"
)

type fixed status.Snapshot

func (f fixed) Status() status.Snapshot { return status.Snapshot(f) }
func (fixed) Summary() status.Summary   { return status.Summary{Changes: 4} }

func sample() fixed {
	a, b, c := netip.MustParseAddr("10.0.0.1"), netip.MustParseAddr("10.0.0.2"), netip.MustParseAddr("10.0.0.3")
	alias := netip.MustParseAddr("10.1.0.2")
	return fixed{
		Address: a, Protocol: "olsr", Metric: "etx",
		Interfaces: []status.Interface{{Name: `w"0`, Address: a, Level: 1, Up: true}},
		Links: []status.Link{
			{Interface: `w"0`, Remote: b, Neighbour: b, State: "symmetric", LQ: 0.5, NLQ: 1, Cost: 2},
			{Interface: `w"0`, Remote: alias, Neighbour: b, State: "symmetric", LQ: 1, NLQ: 1, Cost: 1},
			{Interface: `w"0`, Remote: c, Neighbour: c, State: "heard"},
		},
		Neighbours: []status.Neighbour{{Address: b, Symmetric: true, MPR: true}, {Address: c}},
		Topology:   []status.Edge{{From: b, To: c, Cost: 1.5}},
		Aliases:    []status.Alias{{Address: alias, Main: b}},
		Routes: []status.Route{
			{Prefix: netip.PrefixFrom(c, 32), NextHop: b, Interface: `w"0`, Hops: 2, Cost: 2.5},
			{Prefix: netip.MustParsePrefix("10.0.0.0/8"), Unreachable: true},
		},
		Counters: status.Counters{Malformed: 7},
	}
}

// exchange has the standard library's client judge the answer.
func exchange(t *testing.T, request string) (code int, body string) {
	t.Helper()
	var reply bytes.Buffer
	answer(struct {
		io.Reader
		io.Writer
	}{strings.NewReader(request), &reply}, sample())
	method := "GET"
	if words := strings.Fields(request); len(words) > 0 && words[0] == "HEAD" && bytes.HasSuffix(reply.Bytes(), []byte("\r\n\r\n")) {
		method = "HEAD"
	}
	response, err := http.ReadResponse(bufio.NewReader(&reply), &http.Request{Method: method})
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(response.Body)
	if err != nil {
		t.Fatal(err)
	}
	return response.StatusCode, string(data)
}

func get(t *testing.T, path string) string {
	t.Helper()
	code, body := exchange(t, "GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n")
	if code != http.StatusOK {
		t.Fatalf("%s: %d %s", path, code, body)
	}
	return body
}

func TestStatusSurvivesJSON(t *testing.T) {
	var got status.Snapshot
	if err := json.Unmarshal([]byte(get(t, "/status?x=1")), &got); err != nil || !reflect.DeepEqual(got, sample().Status()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestNetJSONHasEachUsableLinkOnce(t *testing.T) {
	const heading = `"protocol":"OLSR","version":"1","metric":"etx","router_id":"10.0.0.1",`
	const want = `{"type":"NetworkCollection","collection":[{"type":"NetworkGraph",` + heading +
		`"nodes":[{"id":"10.0.0.1"},{"id":"10.0.0.2","local_addresses":["10.1.0.2"]},{"id":"10.0.0.3"}],` +
		`"links":[{"source":"10.0.0.1","target":"10.0.0.2","cost":1},{"source":"10.0.0.2","target":"10.0.0.3","cost":1.5}]},` +
		`{"type":"NetworkRoutes",` + heading +
		`"routes":[{"destination":"10.0.0.3/32","next":"10.0.0.2","device":"w\"0","cost":2.5}]}]}` + "\n"
	if got := get(t, "/netjson"); got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestPagesForPeopleAndPrometheus(t *testing.T) {
	for path, lines := range map[string][]string{
		"/metrics": {
			"# TYPE holsrd_malformed_total counter\nholsrd_malformed_total 7\n",
			"holsrd_neighbours 1\n",
			`holsrd_link_quality{interface="w\"0",remote="10.0.0.2"} 0.5` + "\n",
		},
		"/": {"10.0.0.1: olsr, metric etx, up 0s\n", `  10.0.0.3/32  10.0.0.2     w"0        2     2.50`, "  10.0.0.0/8   unreachable"},
	} {
		for _, line := range lines {
			if body := get(t, path); !strings.Contains(body, line) {
				t.Errorf("%s lacks %q:\n%s", path, line, body)
			}
		}
	}
}

func TestEveryCounterIsShown(t *testing.T) {
	if got, want := len(counters(status.Counters{})), reflect.TypeFor[status.Counters]().NumField(); got != want {
		t.Errorf("%d of %d counters are listed", got, want)
	}
}

func TestOtherRequestsAreRefused(t *testing.T) {
	for request, want := range map[string]int{
		"HEAD /metrics HTTP/1.1\n\n":    200,
		"GET /nothing HTTP/1.1\r\n\r\n": 404,
		"POST /status HTTP/1.1\r\n\r\n": 405,
		"GET /status HTTP/1.1\r\n":      400,
		"hello\n":                       400,
		"GET / HTTP/1.1\r\n" + strings.Repeat("A: b\r\n", maxRequest) + "\r\n": 400,
	} {
		if code, _ := exchange(t, request); code != want {
			t.Errorf("%.30q: got %d, want %d", request, code, want)
		}
	}
}

func FuzzAnswerIsAlwaysHTTP(f *testing.F) {
	f.Add("GET /netjson/graph HTTP/1.1\r\nHost: a\r\n\r\n")
	f.Fuzz(func(t *testing.T, request string) { exchange(t, request) })
}

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
