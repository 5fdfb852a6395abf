package workbench

import (
	"crypto/subtle"
	"net/http"
	"net/url"
	"slices"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

var safetyHeaders = map[string]string{
	"Content-Security-Policy":      contentPolicy,
	"Cache-Control":                "no-store",
	"Cross-Origin-Opener-Policy":   "same-origin",
	"Cross-Origin-Resource-Policy": "same-origin",
	"Referrer-Policy":              "same-origin",
	"X-Content-Type-Options":       "nosniff",
}

// refuseStrangers answers, and reports, a request that another site may have caused.
func refuseStrangers(out http.ResponseWriter, r *http.Request) bool {
	// Any port will do, since an SSH tunnel changes it; a rebound DNS name cannot pass.
	if !slices.Contains([]string{"127.0.0.1", "localhost", "::1"}, (&url.URL{Host: r.Host}).Hostname()) {
		http.Error(out, "the workbench answers only as 127.0.0.1 or localhost", http.StatusForbidden)
		return true
	}
	if origin := r.Header.Get("Origin"); origin != "" && origin != "http://"+r.Host {
		http.Error(out, "the workbench takes no request from another site", http.StatusForbidden)
		return true
	}
	return false
}

func matches(given, secret string) bool {
	return subtle.ConstantTimeCompare([]byte(given), []byte(secret)) == 1
}
