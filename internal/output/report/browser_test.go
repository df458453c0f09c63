//go:build browser

package report

import (
	"context"
	"encoding/xml"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"eigentrace/internal/linalg"
	"eigentrace/internal/result"
)

const browserPatience = 3 * time.Minute

// A tab is a headless Chromium. A script's error, or a request for anything but
// the page, fails the test.
type tab struct {
	testing.TB
	ctx context.Context
}

func newTab(t testing.TB) tab {
	t.Helper()
	ctx, cancel := context.WithTimeout(context.Background(), browserPatience)
	t.Cleanup(cancel)
	// Chromium resolves no name, so that it cannot call home.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1200, 900))
	err := chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Errorf("the script failed: %s", e.ExceptionDetails.Exception.Description)
		case *network.EventRequestWillBeSent:
			if !strings.HasSuffix(e.Request.URL, "/page.html") {
				t.Errorf("the page asked for %s", e.Request.URL)
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// store writes the result's page, and returns its address.
func (b tab) store(r *result.Result) string {
	b.Helper()
	text, _ := render(b.TB, r)
	path := filepath.Join(b.TempDir(), "page.html")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		b.Fatal(err)
	}
	return "file://" + filepath.ToSlash(path)
}

// open shows the result, and checks what must hold on every page.
func (b tab) open(r *result.Result) {
	b.Helper()
	b.do(chromedp.Navigate(b.store(r)))
	b.want(`document.body.dataset.ready`, "true")
	b.want(`document.querySelectorAll("figure:not(:has(svg)), figure:not(:has(.save))").length`, "0")
	b.want(`[...document.querySelectorAll("svg")].every(svg => svg.querySelectorAll(".axis-label").length === 2)`, "true")
	b.want(`/NaN|Infinity|undefined|∞/.exec(document.querySelector("main").innerHTML)`, "null")
	b.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
}

func (b tab) want(expression, want string) {
	b.Helper()
	got, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil || got != want {
		b.Errorf("%s is %q, want %q; error %v", expression, got, want, err)
	}
}

func (b tab) wantText(selector, want string) {
	b.Helper()
	b.want(fmt.Sprintf("document.querySelector(%q).textContent", selector), want)
}

func (b tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

func TestBrowserSortsAndChoosesPairs(t *testing.T) {
	b := newTab(t)
	b.open(searchResult(5, 4))
	b.want(`new Set([...document.querySelectorAll("#spectrum .pair")].map(mark => mark.getAttribute("d").split("m")[1])).size`, "2")
	b.click("#pairs th:nth-child(2) button")
	b.want(`[...document.querySelectorAll("#pairs td:first-child")].map(cell => cell.textContent)`, "5,4,3,2,1")
	b.click("#pairs tbody tr:nth-child(3)")
	b.wantText("#vector-title", "Vector of pair 3: λ = 2.6, sign −1")
	b.wantText("#vector .bar:nth-last-of-type(2) title", "x3 = 0.7071067812")
	b.do(chromedp.KeyEvent(kb.ArrowDown))
	b.wantText("#vector-title", "Vector of pair 2: λ = 2.8, sign +1")
}

func TestBrowserDrawsAndSavesTheBifurcationDiagram(t *testing.T) {
	b := newTab(t)
	b.open(withCurve(withCurve(searchResult(3, 4), 31), 61))
	b.want(`document.querySelectorAll("#bifurcation .turning").length`, "2")
	b.want(`document.querySelectorAll("#bifurcation .inset").length`, "4")
	b.do(chromedp.SetValue(chromedp.CSS("#point"), "30"))
	b.wantText("#point-title", "The eigenvector at t = 1, λ = 2")

	folder := t.TempDir()
	allow := browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder}
	if _, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, allow); err != nil {
		t.Fatal(err)
	}
	b.click("#bifurcation .save")
	var saved struct {
		XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		Texts   []string `xml:"text"`
	}
	err := xml.Unmarshal(b.awaitFile(filepath.Join(folder, "bifurcation.svg")), &saved)
	if err != nil || !strings.Contains(strings.Join(saved.Texts, "|"), "homotopy parameter t|eigenvalue λ") {
		t.Errorf("the saved file has the texts %q; error %v", saved.Texts, err)
	}
}

func (b tab) awaitFile(path string) []byte {
	for b.ctx.Err() == nil {
		if content, err := os.ReadFile(path); err == nil && len(content) > 0 {
			return content
		}
		time.Sleep(20 * time.Millisecond)
	}
	b.Fatalf("%s was not saved", path)
	return nil
}

func TestBrowserKeepsNamesAsText(t *testing.T) {
	b := newTab(t)
	for _, problem := range []result.Problem{result.Z, result.H, result.PageRank} {
		r := withLabels(withCurve(searchResult(3, 300), 31), markup)
		r.Problem, r.Input.Name = problem, markup
		r.Components = []result.Component{{Nodes: r.Labels[:1], X: []float64{1}}}
		b.open(r)
		b.wantText("#entries td.text", markup+"0")
		b.wantText("#components td.text", markup+"0")
		b.want(`document.images.length + document.title`, "0"+markup+" · eigentrace")
	}
}

func TestBrowserShowsExtremeResults(t *testing.T) {
	b := newTab(t)
	b.open(searchResult(351_015, 20))
	b.want(`document.querySelectorAll("#pairs tbody tr").length`, "2000")
	b.want(`document.querySelectorAll("#spectrum .bar").length`, "120")
	b.open(searchResult(0, 2))
	b.open(searchResult(1, 1))
	for _, count := range []int{3, 2*maxMarkers + 1} {
		for _, scale := range []float64{0, 1e-300, 1e300} {
			r := searchResult(count, 2)
			for i := range r.Pairs {
				r.Pairs[i].Lambda *= scale
			}
			r.Pairs[0].Sign, r.Pairs[1].Sign = nil, new(linalg.Zero)
			b.open(r)
		}
	}
}

// The page's own thread time is reported too, as it holds on a busy machine.
func BenchmarkBrowserOpensLargePage(bench *testing.B) {
	b := newTab(bench)
	address := b.store(searchResult(351_015, 20))
	if _, err := chromedp.Call(b.ctx, performance.Enable, performance.EnableParams{TimeDomain: "threadTicks"}); err != nil {
		b.Fatal(err)
	}
	for bench.Loop() {
		b.do(chromedp.Navigate(address))
		b.want(`document.body.offsetHeight > 0 && document.body.dataset.ready`, "true")
	}
	measured, err := chromedp.Call(b.ctx, performance.GetMetrics, struct{}{})
	if err != nil {
		b.Fatal(err)
	}
	for _, metric := range measured.Metrics {
		if metric.Name == "TaskDuration" {
			bench.ReportMetric(metric.Value, "thread-s")
		}
	}
}
