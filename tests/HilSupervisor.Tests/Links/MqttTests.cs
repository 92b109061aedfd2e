using System.Net;
using HilSupervisor.Core;
using HilSupervisor.Emulation.Device;
using HilSupervisor.Links;
using HilSupervisor.Links.Protocol;
using HilSupervisor.Links.Protocol.Messages;
using HilSupervisor.Tests.Emulation;
using MQTTnet.Protocol;
using MQTTnet.Server;

namespace HilSupervisor.Tests.Links;

public sealed class MqttTests : IDisposable
{
    private const string Password = "correct horse";

    private readonly Scratch folder = new();

    [Fact]
    public void The_embedded_broker_carries_a_run_and_listens_on_loopback_alone()
    {
        var port = Mosquitto.FreePort();
        using var device = new ServedEmulator($"mqtt://127.0.0.1:{port}/rig?embedded");
        using var link = ServedEmulator.Connect($"mqtt://localhost:{port}/rig");

        ServedEmulator.RunsExactly(new OpenLoopHost(link));
        var listeners = System
            .Net.NetworkInformation.IPGlobalProperties.GetIPGlobalProperties()
            .GetActiveTcpListeners();
        Assert.Equal(IPAddress.Loopback, Assert.Single(listeners, listener => listener.Port == port).Address);
        Assert.Contains(
            "leave out ?embedded",
            Refusal($"mqtt://127.0.0.1:{port}/rig?embedded"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Two_rigs_share_a_broker_and_a_running_one_turns_a_second_supervisor_away()
    {
        using var broker = new Mosquitto();
        using ServedEmulator one = new(broker.Link("one")),
            two = new(broker.Link("two"));
        using HilSupervisor.Links.Link first = ServedEmulator.Connect(broker.Link("one")),
            second = ServedEmulator.Connect(broker.Link("two"));
        OpenLoopHost firstHost = new(first),
            secondHost = new(second);

        ServedEmulator.RunsExactly(firstHost);
        ServedEmulator.RunsExactly(secondHost);
        using var intruder = ServedEmulator.Connect(broker.Link("one"));

        Assert.Contains(
            "another supervisor",
            Assert.Throws<InputException>(() => new OpenLoopHost(intruder)).Message,
            StringComparison.Ordinal
        );
        Assert.Equal((DeviceState.Running, 0), (firstHost.Ask(Signal.Poll).State, secondHost.Ask(Signal.Poll).Foreign));
    }

    [Fact]
    public void Both_ends_reconnect_after_the_broker_restarts()
    {
        using var broker = new Mosquitto();
        using var device = new ServedEmulator(broker.Link("rig"));
        using var link = ServedEmulator.Connect(broker.Link("rig"));
        var host = new OpenLoopHost(link);

        broker.Stop();
        ServedEmulator.AwaitOutage(link, down: true);
        broker.Start();

        ServedEmulator.RunsExactly(host, 20);
    }

    [Fact]
    public void A_retained_message_that_would_arm_the_device_is_dropped()
    {
        using var broker = new Mosquitto();
        broker.Retain(
            "hil/rig/to-device",
            [
                .. new FrameEncoder().Encode(9, 0, Signal.Hello),
                .. new FrameEncoder().Encode(9, 0, new Arm { Token = 1, Plan = new Plan([1]) }),
            ]
        );
        using var device = new ServedEmulator(broker.Link("rig"));
        using var link = ServedEmulator.Connect(broker.Link("rig"));

        Assert.Equal(
            (DeviceState.Idle, 1u),
            new OpenLoopHost(link).Handshake.Status is var status ? (status.State, status.Token) : default
        );
    }

    [Fact]
    public void The_last_will_marks_a_killed_device_offline()
    {
        using var broker = new Mosquitto();
        using var watcher = broker.Watch("hil/rig/device");
        using var device = Hil.Start(
            folder,
            "emulate",
            Repo.Config("bench-12v"),
            "--link",
            broker.Link("rig"),
            "--lockstep"
        );
        watcher.WaitForText("hil/rig/device online");

        device.Signal("KILL");

        watcher.WaitForText("hil/rig/device offline");
    }

    [Fact]
    public void A_run_passes_over_TLS_with_a_login_that_appears_in_no_output_or_record()
    {
        using var broker = new Mosquitto(tls: true, login: ("bench", Password));
        using var device = new ServedEmulator(
            $"{broker.Link("rig")}&credentials={folder.Write("login", $"\uFEFFbench\r\n{Password}\r\n\r\n")}"
        );

        var result = Hil.Run(
                folder,
                Login(Password),
                "run",
                Repo.Config("bench-12v"),
                "--link",
                broker.Link("rig"),
                "--lockstep",
                "--steps",
                "200",
                "--out",
                "record"
            )
            .Expect(0);

        Assert.All(
            Directory.GetFiles(folder.PathOf("record")).Select(File.ReadAllText).Append(result.Output + result.Error),
            text => Assert.DoesNotContain(Password, text, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void A_wrong_password_is_named_but_not_shown()
    {
        using var broker = new Mosquitto(tls: true, login: ("bench", Password));

        var error = Hil.Run(folder, Login("battery staple"), "doctor", "--link", broker.Link("rig")).Expect(2).Error;

        Assert.Contains("user name or password was refused", error, StringComparison.Ordinal);
        Assert.DoesNotContain("staple", error, StringComparison.Ordinal);
    }

    [Fact]
    public void A_certificate_from_another_authority_or_for_another_name_is_refused()
    {
        using Mosquitto broker = new(tls: true),
            other = new(tls: true);

        Assert.Contains("is not trusted", Refusal($"mqtts://localhost:{broker.Port}/rig"), StringComparison.Ordinal);
        Assert.Contains(
            "is not trusted",
            Refusal($"mqtts://localhost:{broker.Port}/rig?ca={other.CaFile}"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "not for the name 127.0.0.1",
            Refusal($"mqtts://127.0.0.1:{broker.Port}/rig?ca={broker.CaFile}"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "no PEM certificate",
            Refusal($"mqtts://localhost:{broker.Port}/rig?ca={folder.Write("empty.pem", "")}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_broker_that_wants_a_client_certificate_gets_one_or_the_error_says_so()
    {
        using Mosquitto broker = new(tls: true, clientCertificates: true),
            other = new(tls: true);
        using var device = new ServedEmulator($"{broker.Link("rig")}&{broker.Identity}");
        using var link = ServedEmulator.Connect($"{broker.Link("rig")}&{broker.Identity}");

        ServedEmulator.RunsExactly(new OpenLoopHost(link), 10);
        Assert.Contains("?cert=FILE", Refusal(broker.Link("rig")), StringComparison.Ordinal);
        Assert.Contains(
            "accepts this client",
            Refusal($"{broker.Link("rig")}&{other.Identity}"),
            StringComparison.Ordinal
        );
        Assert.Contains("must be PEM", Refusal($"{broker.Link("rig")}&cert={broker.CaFile}"), StringComparison.Ordinal);
    }

    [Fact]
    public void A_connection_that_dies_silently_is_noticed_while_it_is_published_to()
    {
        using var broker = new Mosquitto();
        using var device = new ServedEmulator(broker.Link("rig"));
        using var link = ServedEmulator.Connect(broker.Link("rig"));
        var host = new OpenLoopHost(link);

        broker.Signal("STOP");
        for (var tries = 0; tries < 3000 && link.Transport.Outage is null; tries++)
        {
            link.Send(host.Handshake.Connection, 0, Signal.Poll);
            link.Receive(TimeSpan.FromMilliseconds(20), out _);
        }

        Assert.Contains("stopped answering", link.Transport.Outage, StringComparison.Ordinal);
        broker.Signal("CONT");
        ServedEmulator.RunsExactly(host, 20);
    }

    [Fact]
    public void A_supervisor_that_is_turned_away_announces_nothing()
    {
        using var broker = new Mosquitto();
        using var device = new ServedEmulator(broker.Link("rig"));
        using var link = ServedEmulator.Connect(broker.Link("rig"));
        new OpenLoopHost(link).Run(5);
        broker.Retain("hil/rig/supervisor", "listening"u8);
        using var watcher = broker.Watch("hil/rig/supervisor");
        watcher.WaitForText("listening");

        using (var intruder = ServedEmulator.Connect(broker.Link("rig")))
        {
            Assert.Throws<InputException>(() => new OpenLoopHost(intruder));
        }

        broker.Retain("hil/rig/supervisor", "done"u8);
        watcher.WaitForText("done");
        Assert.DoesNotContain("line", watcher.Output, StringComparison.Ordinal);
        link.Dispose();
        watcher.WaitForText("offline");
    }

    [Theory]
    [InlineData(2)]
    [InlineData(5)]
    [InlineData(300)]
    public void The_longest_frame_for_a_device_with_176_plan_bytes_fits_a_256_byte_client(int modeCount)
    {
        var info = EmulatedDevice.Describe(OpenLoopHost.Bench("plan_bytes = 176"), false, null, null) with
        {
            ModeCount = modeCount,
        };
        var plan = Plan.Wide([.. Enumerable.Repeat((ushort)modeCount, info.PlanCapacity)]);

        var frame = new FrameEncoder().Encode(uint.MaxValue, 0, new Arm { Plan = plan });

        // A fixed header of up to five bytes, and the topic with its length.
        Assert.InRange(5 + 2 + "hil/sixteen-letters!/to-device".Length + frame.Length, 240, 256);
    }

    [Theory]
    [InlineData("run", "rig.toml")]
    [InlineData("doctor", "rig.toml")]
    public void A_missing_device_is_not_blamed_on_a_cable_or_a_baud_rate(params string[] command)
    {
        using var broker = new Mosquitto();
        folder.Write("rig.toml", File.ReadAllText(Repo.Config("buck")) + "\n[link]\nconnect_timeout = \"0.5 s\"\n");
        var run = Hil.Run(folder, [.. command, "--link", broker.Link("rig")]);

        Assert.Contains("that the device or its bridge is on this broker", run.Output + run.Error);
        Assert.DoesNotMatch("cable|baud", run.Output + run.Error);
    }

    [Fact]
    public async Task A_broker_that_refuses_the_client_or_its_subscription_is_quoted()
    {
        var port = Mosquitto.FreePort();
        var options = new MqttServerOptionsBuilder()
            .WithDefaultEndpoint()
            .WithDefaultEndpointPort(port)
            .WithDefaultEndpointBoundIPAddress(IPAddress.Loopback)
            .WithDefaultEndpointBoundIPV6Address(IPAddress.None);
        using var broker = new MqttServerFactory().CreateMqttServer(options.Build());
        var answer = MqttConnectReasonCode.ServerUnavailable;
        broker.ValidatingConnectionAsync += asked => Task.FromResult(asked.ReasonCode = answer);
        broker.InterceptingSubscriptionAsync += asked =>
            Task.FromResult(asked.Response.ReasonCode = MqttSubscribeReasonCode.UnspecifiedError);
        await broker.StartAsync();

        Assert.Equal(
            $"The connection was refused by the broker at 127.0.0.1:{port}: ServerUnavailable.",
            Refusal($"mqtt://127.0.0.1:{port}/rig")
        );
        answer = MqttConnectReasonCode.Success;
        Assert.Equal(
            $"This user may not subscribe to hil/rig/from-device on the broker at 127.0.0.1:{port}.",
            Refusal($"mqtt://127.0.0.1:{port}/rig")
        );
    }

    [Fact]
    public void A_login_or_an_authority_that_cannot_be_read_is_named_without_the_secret()
    {
        var link = $"mqtts://127.0.0.1:{Mosquitto.FreePort()}/rig";
        var lonePassword = new Dictionary<string, string> { ["HIL_MQTT_PASSWORD"] = Password };
        var oneLine = folder.Write("login", Password);

        Assert.Contains(
            "HIL_MQTT_PASSWORD is set without HIL_MQTT_USERNAME",
            Hil.Run(folder, lonePassword, "doctor", "--link", link).Expect(2).Error,
            StringComparison.Ordinal
        );
        Assert.Equal(
            "The file that the link's option 'credentials' names does not exist.",
            Refusal($"{link}?credentials=secret")
        );
        Assert.Equal(
            $"{oneLine} must hold two lines: the user name, then the password.",
            Refusal($"{link}?credentials={oneLine}")
        );
        Assert.StartsWith(
            $"Cannot read the certificate authorities in '{folder.PathOf("none.pem")}'",
            Refusal($"{link}?ca={folder.PathOf("none.pem")}"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_missing_broker_is_named()
    {
        var port = Mosquitto.FreePort();
        Assert.Contains(
            $"Cannot connect to the broker at 127.0.0.1:{port}",
            Refusal($"mqtt://127.0.0.1:{port}/rig"),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void The_bridge_puts_a_serial_device_on_the_broker_and_tells_when_the_cable_is_out()
    {
        using var broker = new Mosquitto();
        using var cable = new SocatPair();
        using var device = new ServedEmulator(cable.DeviceLink);
        using var watcher = broker.Watch("hil/rig/device");
        using var bridge = Hil.Start(folder, "bridge", cable.HostLink, broker.Link("rig"));
        watcher.WaitForText("online");
        using var link = ServedEmulator.Connect(broker.Link("rig"));
        var host = new OpenLoopHost(link);

        cable.Unplug();
        watcher.WaitForText("offline");
        cable.PlugIn();

        ServedEmulator.RunsExactly(host);
        bridge.Signal("TERM");
        Assert.Contains("The serial port is back.", bridge.Wait().Expect(0).Error, StringComparison.Ordinal);
    }

    public void Dispose() => folder.Dispose();

    private static Dictionary<string, string> Login(string password) =>
        new() { ["HIL_MQTT_USERNAME"] = "bench", ["HIL_MQTT_PASSWORD"] = password };

    private static string Refusal(string link) =>
        Assert.Throws<InputException>(() => ServedEmulator.Connect(link)).Message;
}
