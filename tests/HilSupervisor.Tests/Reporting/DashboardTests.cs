using System.Text;
using System.Text.RegularExpressions;
using HilSupervisor.Core;
using HilSupervisor.Reporting.Drawing;
using HilSupervisor.Reporting.Live;
using HilSupervisor.Reporting.Web;
using HilSupervisor.Runtime;
using HilSupervisor.Runtime.Live;
using PuppeteerSharp;

namespace HilSupervisor.Tests.Reporting;

[Collection(typeof(AgainstTheClock))]
public sealed class DashboardTests
{
    private const string Token = "a-token-for-this-test";

    [Fact]
    public async Task The_page_follows_a_run_with_no_outside_assets_and_its_stop_button_leaves_the_device_safe()
    {
        await using var browser = await Browser.StartAsync();
        using var run = new WatchedRun([], "--dashboard", "0", "--linger", "300");
        var tab = await browser.OpenAsync(run.Url);

        await tab.WaitForFunctionAsync("() => Number(document.getElementById('steps').textContent) > 10");
        await Browser.WaitForTextAsync(tab, "word", "pass");
        await Browser.WaitForTextAsync(tab, "mode", "switch");
        await Browser.WaitForTextAsync(tab, "link", "up");
        Assert.True(await CountPixelsAsync(tab, "#plane", Palette.OfMode(2)) > 1000);
        Assert.True(await CountPixelsAsync(tab, "#waves", Palette.Signal) > 20);

        await tab.ClickAsync("#stop");
        await Browser.WaitForTextAsync(tab, "banner", "The device is in its safe mode");
        await Browser.WaitForTextAsync(tab, "events", "stopped by the dashboard");
        run.Process.Signal("TERM");

        Assert.True(run.Process.Wait().Expect(0).Json.GetProperty("safe_mode_confirmed").GetBoolean());
        Assert.StartsWith("http://127.0.0.1:", run.Url, StringComparison.Ordinal);
        Assert.All(browser.Requests, url => Assert.StartsWith(run.Url, url, StringComparison.Ordinal));
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task The_page_follows_the_vehicle_and_names_the_inputs_of_its_mode()
    {
        await using var browser = await Browser.StartAsync();
        using var folder = new Scratch();
        var patience = "watchdog = \"100 s\"\n[run]\nplan_length = 300\nlink_timeout = 300\n";
        folder.Write("c.toml", File.ReadAllText(Repo.Config("vehicle")) + patience);
        using var run = Hil.Start(folder, "run", "c.toml", "--dashboard", "0");
        run.WaitForText("http://");
        var tab = await browser.OpenAsync(Regex.Match(run.Error, @"http://\S+").Value);

        await tab.WaitForFunctionAsync("() => Number(document.getElementById('steps').textContent) > 10");
        await Browser.WaitForTextAsync(tab, "mode", "steer = ");
        Assert.True(await CountPixelsAsync(tab, "#waves", Palette.Signal) > 20);
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task On_a_phone_a_source_step_reaches_the_plant_and_a_dead_supervisor_is_marked_stale()
    {
        await using var browser = await Browser.StartAsync();
        using var run = new WatchedRun([], "--dashboard", "0", "--linger", "300");
        var tab = await browser.OpenAsync(run.Url, width: 390);
        await Browser.WaitForTextAsync(tab, "word", "pass");
        await tab.SelectAsync("#window", "trend");
        Assert.Equal(390, await tab.EvaluateExpressionAsync<int>("document.documentElement.scrollWidth"));

        await tab.EvaluateExpressionAsync(
            "document.querySelector('#source input').value = '99,9'; document.querySelector('#source button').click()"
        );
        await Browser.WaitForTextAsync(tab, "events", "the dashboard set the source voltage to 99.9% of nominal");
        await Browser.WaitForTextAsync(tab, "reason", "does not match the model");

        run.Process.Signal("KILL");
        await Browser.WaitForTextAsync(tab, "banner", "STALE: no answer from the supervisor");
        await tab.ClickAsync("#stop");
        await Browser.WaitForTextAsync(tab, "banner", "STOP DID NOT REACH THE SUPERVISOR");
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task The_page_asks_for_the_token_shows_names_as_text_and_is_stale_while_no_sample_comes()
    {
        const string Hostile = "<img src=x onerror=alert(1)>";
        var run = new ScriptedRun(HilConfig.Load(Repo.Config("paper-safety")) with { Name = Hostile }, null);
        run.Live.Events.Add(0, Severity.Error, EventKind.Fault, Hostile);
        run.Add(0, [1.3, double.NaN]);
        using var watchers = Watch(run.Live, Token, Hostile);
        await using var browser = await Browser.StartAsync();
        var tab = await browser.OpenAsync(watchers.DashboardUrl!);

        await Browser.WaitForTextAsync(tab, "login", "token");
        await tab.TypeAsync("#token", $"{Token}\n");
        await Browser.WaitForTextAsync(tab, "events", Hostile);
        await Browser.WaitForTextAsync(tab, "rig", Hostile);
        await Browser.WaitForTextAsync(tab, "banner", "STALE: no sample");
        Assert.Equal(
            0,
            await tab.EvaluateExpressionAsync<int>("document.querySelectorAll('img, #controls:not([hidden])').length")
        );

        var fresh = tab.WaitForFunctionAsync("() => !document.body.classList.contains('stale')");
        for (var step = 1; !fresh.IsCompleted; step++)
        {
            run.Add(step, [1.3, 5.6]);
            await Task.Delay(20, TestContext.Current.CancellationToken);
        }

        await fresh;
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task Another_site_in_the_browser_cannot_stop_the_run()
    {
        var live = new ScriptedRun(HilConfig.Load(Repo.Config("paper-safety")), null).Live;
        using var watchers = Watch(live, token: null, "rig");
        using var site = new WebServer(
            WebEndpoint.Parse("0", "", "", null),
            new Route("/", _ => new Reply(Encoding.UTF8.GetBytes("<body>another site"), "text/html"))
        );
        await using var browser = await Browser.StartAsync();
        var tab = await browser.OpenAsync("about:blank");

        // The other site's own policy would stop the attempts before the dashboard could refuse them.
        await tab.SetBypassCSPAsync(true);
        await tab.GoToAsync(site.Url);
        await tab.EvaluateFunctionAsync(
            """
            url => Promise.allSettled([
              fetch(url, { method: "POST", mode: "no-cors", headers: { "X-Hil-Action": "1" } }),
              fetch(url, { method: "POST", headers: { "X-Hil-Action": "1" } }),
              fetch(url, { mode: "no-cors" }),
            ]).then(() => null)
            """,
            $"{watchers.DashboardUrl}stop"
        );
        var posted = tab.WaitForNavigationAsync();
        await tab.EvaluateFunctionAsync(
            "url => document.body.appendChild(Object.assign(document.createElement('form'), { method: 'POST', "
                + "action: url })).submit()",
            $"{watchers.DashboardUrl}stop"
        );

        Assert.Equal(System.Net.HttpStatusCode.Forbidden, (await posted).Status);
        Assert.Null(live.StopRequest);
    }

    [Fact]
    public async Task Behind_nginx_stop_works_and_a_refusal_is_shown_with_its_reason()
    {
        var live = new ScriptedRun(HilConfig.Load(Repo.Config("paper-safety")), null).Live;
        using var watchers = Watch(live, token: null, "rig");
        using var proxy = new Nginx(
            $$"""
            location /bench/ { proxy_pass {{watchers.DashboardUrl}}; }
            location /strict/ { proxy_pass {{watchers.DashboardUrl}}; proxy_set_header X-Hil-Action ""; }
            """
        );
        await using var browser = await Browser.StartAsync();

        var tab = await browser.OpenAsync($"{proxy.Url}strict/");
        await Browser.WaitForTextAsync(tab, "word", "inconclusive");
        await tab.ClickAsync("#stop");
        await Browser.WaitForTextAsync(tab, "banner", "STOP WAS REFUSED. HTTP 403: An action needs the header");
        Assert.Null(live.StopRequest);

        await tab.GoToAsync($"{proxy.Url}bench/");
        await Browser.WaitForTextAsync(tab, "word", "inconclusive");
        var answer = tab.WaitForResponseAsync($"{proxy.Url}bench/stop");
        await tab.ClickAsync("#stop");
        Assert.Equal(System.Net.HttpStatusCode.OK, (await answer).Status);
        Assert.Equal("the dashboard", live.StopRequest);
    }

    internal static Watchers Watch(LiveRun live, string? token, string rig) =>
        new(
            live,
            new WatchOptions(rig) { Dashboard = WebEndpoint.Parse("0", "--dashboard", "the token", token) },
            TestContext.Current.CancellationToken
        );

    internal static Task<int> CountPixelsAsync(IPage tab, string parent, OxyPlot.OxyColor colour) =>
        tab.EvaluateFunctionAsync<int>(
            """
            (parent, ...rgb) => {
              const canvas = document.querySelector(`${parent} canvas`);
              const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
              const matches = at => rgb.every((part, k) => Math.abs(data[at + k] - part) < 12);
              return data.filter((_, at) => at % 4 === 0 && matches(at)).length;
            }
            """,
            parent,
            (int)colour.R,
            (int)colour.G,
            (int)colour.B
        );
}
