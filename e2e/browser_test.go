package e2e_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"sync"
	"time"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	. "github.com/onsi/ginkgo/v2"
	. "github.com/onsi/gomega"
)

// browser is a headless Chromium that shows one report at a time.
type browser struct {
	ctx context.Context

	mu sync.Mutex
	// opened holds the pages' own addresses. complaints holds all that reached the console, and all other requests.
	opened, complaints []string
}

// startBrowser starts a browser that goes with the container, or skips it where there is none.
func startBrowser() *browser {
	GinkgoHelper()
	names := []string{"chromium", "google-chrome", "chromium-browser"}
	found := slices.IndexFunc(names, func(name string) bool { _, err := exec.LookPath(name); return err == nil })
	if found < 0 {
		need("chromium")
	}
	// The sandbox does not start as root, and the browser opens nothing but our own files.
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(names[found]), chromedp.NoSandbox, chromedp.StartTimeout(programTimeout),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	DeferCleanup(stop)
	ctx, closeTab := chromedp.NewContext(allocator)
	DeferCleanup(closeTab)

	b := &browser{ctx: ctx}
	messages, requests := chromedp.Console(ctx), chromedp.Events(ctx, network.RequestWillBeSent)
	go func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			b.complain(message.String())
		}
	}()
	go func() {
		for request, err := range requests {
			if err != nil {
				return
			}
			b.complain(request.Request.URL)
		}
	}()
	return b
}

func (b *browser) complain(text string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.complaints = append(b.complaints, text)
}

// expectQuiet checks that the browser asked for the pages that were opened and nothing else, and logged nothing.
func (b *browser) expectQuiet() {
	GinkgoHelper()
	Eventually(func() []string {
		b.mu.Lock()
		defer b.mu.Unlock()
		return slices.Clone(b.complaints)
	}).WithTimeout(10 * time.Second).Should(Equal(b.opened))
}

func (b *browser) do(actions ...chromedp.Action[chromedp.Void]) {
	GinkgoHelper()
	ctx, cancel := context.WithTimeout(b.ctx, programTimeout)
	defer cancel()
	Expect(chromedp.Do(ctx, actions...)).To(Succeed())
}

// open shows the report of a folder in a window of some width.
func (b *browser) open(dir string, width int64) {
	GinkgoHelper()
	// A browser that is a snap cannot see the files under /tmp.
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	DeferCleanup(server.Close)
	address := server.URL + "/report.html"
	b.opened = append(b.opened, address)
	b.do(chromedp.EmulateViewport(width, 1400), chromedp.Navigate(address))
	Eventually(func() bool { return evaluate[bool](b, `document.body.classList.contains('ready')`) }).
		WithTimeout(time.Minute).Should(BeTrue(), "the page's script did not finish")
}

// evaluate returns the value of an expression once the page has drawn what was asked of it so far.
func evaluate[T any](b *browser, expression string) T {
	GinkgoHelper()
	ctx, cancel := context.WithTimeout(b.ctx, programTimeout)
	defer cancel()
	value, err := chromedp.Run(ctx, chromedp.Evaluate[T](`new Promise(requestAnimationFrame).then(() => `+expression+`)`, chromedp.EvalAwaitPromise))
	Expect(err).NotTo(HaveOccurred())
	return value
}

// text returns what a reader sees of an element.
func (b *browser) text(selector string) string {
	GinkgoHelper()
	return evaluate[string](b, fmt.Sprintf(`document.querySelector(%q).innerText.trim()`, selector))
}

// rows returns the cells of the bodies of the tables in an element.
func (b *browser) rows(selector string) [][]string {
	GinkgoHelper()
	return evaluate[[][]string](b, fmt.Sprintf(
		`[...document.querySelectorAll(%q)].map(row => [...row.cells].map(cell => cell.textContent))`, selector+" tbody tr"))
}

func (b *browser) click(selector string) {
	GinkgoHelper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// clickNode clicks the mouse where the map shows a node.
func (b *browser) clickNode(name string) {
	GinkgoHelper()
	b.do(chromedp.ScrollIntoView(chromedp.CSS("#map")))
	at := evaluate[[2]float64](b, fmt.Sprintf(`{
		const [x, y] = player.painted.at(player.replay.timeline.nodes.findIndex(node => node.name === %q));
		const map = byId('map').getBoundingClientRect();
		return [map.left + x, map.top + y];
	}`, name))
	b.do(chromedp.MouseClickXY(at[0], at[1]))
}

// slide moves the slider to a time.
func (b *browser) slide(to time.Duration) {
	GinkgoHelper()
	evaluate[bool](b, fmt.Sprintf(`{
		byId('time').value = player.replay.frameAt(%g);
		return byId('time').dispatchEvent(new Event('input'));
	}`, to.Seconds()))
}
