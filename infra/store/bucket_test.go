package store

import (
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"quench/infra/s3test"
)

const place = "s3://" + s3test.Bucket + "/store"

// wantFinal checks that every call fails for good, names the cause, and gives away no key.
func wantFinal(t *testing.T, s Store, cause string) {
	t.Helper()
	for call, err := range everyCall(t.Context(), s, "a") {
		if !errors.Is(err, ErrFinal) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s = %v; want ErrFinal with %q", call, err, cause)
		} else if text := err.Error(); strings.Contains(text, s3test.SecretKey) || strings.Contains(text, s3test.AccessKey) {
			t.Errorf("%s gives away a key: %v", call, err)
		}
	}
}

func wantOutage(t *testing.T, s Store) {
	t.Helper()
	for call, err := range everyCall(t.Context(), s, "a") {
		if answered(err) {
			t.Errorf("%s = %v; want an outage", call, err)
		}
	}
}

// through opens the store by way of a handler that injects a fault.
func through(t *testing.T, handler http.HandlerFunc) Store {
	front := httptest.NewServer(handler)
	t.Cleanup(front.Close)
	t.Setenv("AWS_ENDPOINT_URL", front.URL)
	return open(t, place)
}

func TestBadConfigurationsAreFinal(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	untrusted := httptest.NewUnstartedServer(http.NotFoundHandler())
	untrusted.Config.ErrorLog = log.New(io.Discard, "", 0)
	untrusted.StartTLS()
	defer untrusted.Close()
	leaky := filepath.Join(t.TempDir(), "config")
	must(t, os.WriteFile(leaky, []byte("[default]\ncredential_process = echo "+s3test.SecretKey+"\n"), 0o600))

	for cause, env := range map[string][]string{
		"the secret key is wrong":      {"AWS_SECRET_ACCESS_KEY", s3test.SecretKey + "x"},
		"does not know the access key": {"AWS_ACCESS_KEY_ID", s3test.AccessKey + "x"},
		"no credentials":               {"AWS_ACCESS_KEY_ID", "", "AWS_SECRET_ACCESS_KEY", ""},
		"credential_process failed":    {"AWS_ACCESS_KEY_ID", "", "AWS_SECRET_ACCESS_KEY", "", "AWS_CONFIG_FILE", leaky},
		"AWS_REGION":                   {"AWS_REGION", "eu-west-1"},
		"certificate is not trusted":   {"AWS_ENDPOINT_URL", untrusted.URL},
	} {
		t.Run(cause, func(t *testing.T) {
			for i := 0; i < len(env); i += 2 {
				t.Setenv(env[i], env[i+1])
			}
			wantFinal(t, open(t, place), cause)
		})
	}
	wantFinal(t, open(t, "s3://missing/store"), "s3://missing/store: the bucket does not exist")
	t.Setenv("AWS_ENDPOINT_URL", server.Address)
	if _, err := Open(t.Context(), place); !errors.Is(err, ErrFinal) || !strings.Contains(err.Error(), "AWS_ENDPOINT_URL") {
		t.Errorf("an endpoint without a scheme: %v; want ErrFinal", err)
	}
}

func TestServerAnswers(t *testing.T) {
	s3test.Start(t).Setenv()
	for _, c := range []struct {
		status      int
		code, cause string
	}{
		{403, "AccessDenied", "no permission"},
		{400, "ExpiredToken", "expired"},
		{403, "QuotaExceeded", "quota"},
		{507, "InsufficientStorage", "disk is full"},
		{400, "Unheard", "Unheard"},
		{500, "InternalError", ""},
		{503, "SlowDown", ""},
		{429, "TooManyRequests", ""},
		{400, "RequestTimeout", ""},
		{409, "ConditionalRequestConflict", ""},
	} {
		t.Run(c.code, func(t *testing.T) {
			s := through(t, func(w http.ResponseWriter, r *http.Request) {
				w.WriteHeader(c.status)
				_, _ = fmt.Fprintf(w, "<Error><Code>%s</Code><Message>%s</Message></Error>", c.code, r.Header.Get("Authorization"))
			})
			if c.cause == "" {
				wantOutage(t, s)
			} else {
				wantFinal(t, s, c.cause)
			}
		})
	}
}

func TestDeadAndHungServersAreOutages(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	server.Stop()
	wantOutage(t, open(t, place))

	defer func(limit time.Duration) { stallLimit = limit }(stallLimit)
	stallLimit = 50 * time.Millisecond
	wantOutage(t, through(t, func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		if r.Method == http.MethodGet { // hang in the middle of the body
			w.Header().Set("Content-Length", "1000")
			_, _ = io.WriteString(w, "<ListBucketResult>")
			w.(http.Flusher).Flush()
		}
		<-r.Context().Done()
	}))
}

// The first try of a Create takes effect and its answer is lost, so the second gets 412 from its own bytes.
func TestCreateSurvivesALostAnswer(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: server.Address})
	puts := make(chan struct{}, 10)
	s := through(t, func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPut {
			if puts <- struct{}{}; len(puts) == 1 {
				proxy.ServeHTTP(httptest.NewRecorder(), r)
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			}
		}
		proxy.ServeHTTP(w, r)
	})
	must(t, s.Create(t.Context(), "a", []byte("x")))
	if len(puts) != 2 {
		t.Errorf("%d PUTs; want 2", len(puts))
	}
}

func TestListReadsEveryPageOfItsOwnPrefix(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	t.Setenv("AWS_REGION", "") // the default serves
	var want []string
	for i := range 2100 {
		want = append(want, fmt.Sprintf("series/%04d", i))
	}
	for _, key := range append([]string{"../store2/neighbour", temporaries + "copied"}, want...) {
		path := filepath.Join(server.Dir, s3test.Bucket, "store", key)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, nil, 0o644))
	}
	wantKeys(t, open(t, place), "", want...)
	wantKeys(t, open(t, "s3://"+s3test.Bucket), "store2/", "store2/neighbour")
}

func TestAnAnswerThatIsNoListingIsAnOutage(t *testing.T) {
	s3test.Start(t).Setenv()
	for _, body := range []string{"", "<html><body>Sign in to use this network</body></html>"} {
		s := through(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) })
		if _, err := s.List(t.Context(), ""); answered(err) {
			t.Errorf("List of %q = %v; want an outage", body, err)
		}
	}
}

func TestARedirectNamesTheRegion(t *testing.T) {
	s3test.Start(t).Setenv()
	wantFinal(t, through(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Amz-Bucket-Region", "eu-north-1")
		w.WriteHeader(http.StatusMovedPermanently)
		_, _ = io.WriteString(w, "<Error><Code>PermanentRedirect</Code></Error>")
	}), "AWS_REGION=eu-north-1")
}

func TestAcceptEncodingMayChangeOnTheWay(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: server.Address})
	testPutAndDelete(t, through(t, func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Accept-Encoding", "identity,gzip(gfe)")
		proxy.ServeHTTP(w, r)
	}))
}

func TestCredentialsAreRenewed(t *testing.T) {
	s3test.Start(t).Setenv()
	for name, c := range map[string]struct {
		life    time.Duration
		expired string // the key that the server takes for expired
	}{"before they lapse": {30 * time.Second, "none"}, "when the server says so": {time.Hour, "key1"}} {
		t.Run(name, func(t *testing.T) {
			// The profile's process gives key1, then key2, and so on.
			dir := t.TempDir()
			must(t, os.WriteFile(dir+"/keys.sh", fmt.Appendf(nil, `echo >> "$0.calls"
echo '{"Version": 1, "AccessKeyId": "key'$(grep -c "" "$0.calls")'", "SecretAccessKey": "s", "Expiration": "%s"}'`,
				time.Now().Add(c.life).Format(time.RFC3339)), 0o600))
			must(t, os.WriteFile(dir+"/config", []byte("[default]\ncredential_process = sh "+dir+"/keys.sh\n"), 0o600))
			t.Setenv("AWS_CONFIG_FILE", dir+"/config")
			t.Setenv("AWS_ACCESS_KEY_ID", "")
			t.Setenv("AWS_SECRET_ACCESS_KEY", "")
			s := through(t, func(w http.ResponseWriter, r *http.Request) {
				_, key, _ := strings.Cut(r.Header.Get("Authorization"), "Credential=")
				if key[:4] == c.expired {
					w.WriteHeader(http.StatusBadRequest)
					_, _ = io.WriteString(w, "<Error><Code>ExpiredToken</Code></Error>")
					return
				}
				_, _ = io.WriteString(w, key[:4])
			})
			if _, err := s.Get(t.Context(), "a"); errors.Is(err, ErrFinal) {
				t.Fatal(err)
			}
			wantFile(t, s, "a", "key2")
		})
	}
}

// The server's own checksum of the file no longer holds, and no waiting would mend that.
func TestAFileThatHasRottedIsReadAsItIs(t *testing.T) {
	server := s3test.Start(t)
	server.Setenv()
	s := open(t, place)
	must(t, s.Put(t.Context(), "a", []byte("sound")))
	must(t, os.WriteFile(filepath.Join(server.Dir, s3test.Bucket, "store", "a"), []byte("stale"), 0o644))
	wantFile(t, s, "a", "stale")
}
