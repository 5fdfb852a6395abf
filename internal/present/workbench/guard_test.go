package workbench

import (
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/eegdb/eegdb/internal/testkit/fixture"
)

func TestGuards(t *testing.T) {
	c := serve(t, fixture.Warehouse(t))
	const home = "127.0.0.1:8000"
	page, api := "/?token="+c.token, "/"+c.token+"/api/catalog"
	for _, test := range []struct {
		name, method, host, origin, path string
		want                             int
	}{
		{"the page", "GET", home, "", page, 200},
		{"a script", "GET", home, "", "/" + c.token + "/main.js", 200},
		{"the API", "GET", home, "http://" + home, api, 200},
		{"through a tunnel", "GET", "localhost:9", "http://localhost:9", api, 200},
		{"no token", "GET", home, "", "/", 403},
		{"an empty token", "GET", home, "", "/?token=&ticket=", 403},
		{"a cut token", "GET", home, "", page[:len(page)-1], 403},
		{"the API without a token", "GET", home, "", "/api/catalog", 403},
		{"a script without a token", "GET", home, "", "/main.js", 403},
		{"the ticket as a token", "GET", home, "", "/" + c.ticket + "/api/catalog", 403},
		{"another host", "GET", "example.test:8000", "", page, 403},
		{"a host that starts like ours", "GET", "localhost.example.test", "", api, 403},
		{"another site", "POST", home, "http://example.test", "/" + c.token + "/api/review", 403},
		{"another port's page", "GET", home, "http://127.0.0.1:8001", api, 403},
		{"a sandboxed page", "GET", home, "null", api, 403},
		{"a decision by GET", "GET", home, "", "/" + c.token + "/api/review", 405},
		{"a file outside the page", "GET", home, "", "/" + c.token + "/..%2Fserver.go", 404},
		{"the ticket", "GET", home, "", "/?ticket=" + c.ticket, 303},
		{"the ticket again", "GET", home, "", "/?ticket=" + c.ticket, 403},
	} {
		request := httptest.NewRequest(test.method, "http://"+test.host+test.path, nil)
		request.Header.Set("Origin", test.origin)
		response := httptest.NewRecorder()
		c.ServeHTTP(response, request)
		if response.Code != test.want {
			t.Errorf("%s: status %d, want %d", test.name, response.Code, test.want)
		}
		if response.Code >= 400 && strings.Contains(response.Body.String(), c.token) {
			t.Errorf("%s: the refusal gives the token away", test.name)
		}
		if policy := response.Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: the content policy is %q", test.name, policy)
		}
	}
}

func TestListensOnLoopbackWithAFreshToken(t *testing.T) {
	w := fixture.Warehouse(t)
	a, b := serve(t, w), serve(t, w)
	address := a.listener.Addr().(*net.TCPAddr)
	if !address.IP.IsLoopback() || a.token == b.token {
		t.Errorf("the addresses are %s and %s", a.URL(), b.URL())
	}
	if _, err := Listen(w, address.Port); err == nil || !strings.Contains(err.Error(), "--port") {
		t.Errorf("a port in use gave %v", err)
	}
}

func TestRefusesAHugeRequest(t *testing.T) {
	serve(t, fixture.Warehouse(t)).refuses("query", question{SQL: strings.Repeat(" ", maxRequestBytes)}, http.StatusBadRequest, "too large")
}
