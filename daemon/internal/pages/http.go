// Package pages shows a Router's state as tables, JSON, NetJSON and Prometheus
// metrics, and carries it over HTTP on sockets that others open.
//
// It speaks only GET and HEAD, one request to a connection. Package net/http
// would double the daemon's size and add to the memory and start-up time of
// every copy, although most never serve a page.
package pages

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/meshbed/meshbed/daemon/status"
)

const (
	maxClients = 8
	maxRequest = 16 << 10
	timeout    = 10 * time.Second

	jsonType = "application/json"
	textType = "text/plain; charset=utf-8"
)

// A Source is a running daemon. Its methods are called from several goroutines.
type Source interface {
	Status() status.Snapshot
	Summary() status.Summary
}

// Serve answers the connections that accept returns until it gives
// os.ErrClosed, and then ends those that are open.
func Serve(accept func() (*os.File, error), source Source) {
	var clients sync.WaitGroup
	defer clients.Wait()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	slots := make(chan struct{}, maxClients)
	for {
		conn, err := accept()
		if errors.Is(err, os.ErrClosed) {
			return
		} else if err != nil { // out of descriptors, perhaps
			time.Sleep(100 * time.Millisecond)
			continue
		}
		select {
		case slots <- struct{}{}:
		default:
			_ = conn.Close()
			continue
		}
		clients.Go(func() {
			defer limit(ctx, conn)()
			defer func() { <-slots }()
			answer(conn, source)
		})
	}
}

// limit ends conn's I/O with ctx or the timeout, and returns what closes it.
func limit(ctx context.Context, conn *os.File) (release func()) {
	deadline, ok := ctx.Deadline()
	if !ok {
		deadline = time.Now().Add(timeout)
	}
	_ = conn.SetDeadline(deadline)
	stop := context.AfterFunc(ctx, func() { _ = conn.SetDeadline(time.Now()) })
	return func() {
		stop()
		_ = conn.Close()
	}
}

func answer(conn io.ReadWriter, source Source) {
	method, path, ok := readRequest(conn)
	code, kind, body := "400 Bad Request", textType, []byte("not an HTTP request of at most 16 KiB\n")
	switch {
	case ok && (method == "GET" || method == "HEAD"):
		code, kind, body = page(path, source)
	case ok:
		code, body = "405 Method Not Allowed", []byte("status is read-only\n")
	}
	_, err := fmt.Fprintf(conn, "HTTP/1.1 %s\r\nContent-Type: %s\r\nContent-Length: %d\r\nAllow: GET, HEAD\r\n"+
		"X-Content-Type-Options: nosniff\r\nConnection: close\r\n\r\n", code, kind, len(body))
	if err == nil && method != "HEAD" {
		_, _ = conn.Write(body)
	}
}

func readRequest(r io.Reader) (method, path string, ok bool) {
	lines := bufio.NewScanner(io.LimitReader(r, maxRequest))
	lines.Buffer(make([]byte, 256), maxRequest)
	lines.Scan()
	words := strings.Fields(lines.Text())
	if len(words) != 3 || !strings.HasPrefix(words[2], "HTTP/1.") {
		return "", "", false
	}
	path, _, _ = strings.Cut(words[1], "?")
	for lines.Scan() {
		if len(lines.Bytes()) == 0 {
			return words[0], path, true
		}
	}
	return "", "", false
}

func page(path string, source Source) (code, kind string, body []byte) {
	var b bytes.Buffer
	var err error
	encode := json.NewEncoder(&b).Encode
	switch kind = jsonType; strings.TrimSuffix(path, "/") {
	case "":
		kind, err = textType, WriteTables(&b, source.Status())
	case "/status":
		err = encode(source.Status())
	case "/summary":
		err = encode(source.Summary())
	case "/netjson":
		err = encode(newCollection(source.Status()))
	case "/netjson/graph":
		err = encode(newGraph(source.Status()))
	case "/netjson/routes":
		err = encode(newRoutes(source.Status()))
	case "/metrics":
		kind = "text/plain; version=0.0.4; charset=utf-8"
		writeMetrics(&b, source.Status())
	default:
		return "404 Not Found", textType, []byte("the pages are /, /status, /summary, /netjson, /netjson/graph, /netjson/routes and /metrics\n")
	}
	if err != nil {
		return "500 Internal Server Error", textType, []byte(err.Error() + "\n")
	}
	return "200 OK", kind, b.Bytes()
}

// Get asks the daemon at the other end of conn for a JSON page, and closes conn.
func Get[T any](ctx context.Context, conn *os.File, path string) (value T, err error) {
	defer limit(ctx, conn)()
	if _, err := fmt.Fprintf(conn, "GET %s HTTP/1.0\r\n\r\n", path); err != nil {
		return value, err
	}
	reply, err := io.ReadAll(conn)
	if err != nil {
		return value, err
	}
	header, body, _ := bytes.Cut(reply, []byte("\r\n\r\n"))
	if !bytes.HasPrefix(header, []byte("HTTP/1.1 200 ")) {
		return value, fmt.Errorf("unexpected answer %.40q", reply)
	}
	err = json.Unmarshal(body, &value)
	return value, err
}
