namespace HilSupervisor.Links.Protocol;

/// <summary>The second byte of a frame. The top bit is set on what a device sends.</summary>
internal enum MessageType : byte
{
    Hello = 0x01,
    Poll = 0x02,
    Arm = 0x03,
    Command = 0x04,
    KeepAlive = 0x05,
    Disarm = 0x06,
    Info = 0x81,
    Status = 0x82,
    Refusal = 0x83,
    Sample = 0x84,
    Batch = 0x85,
    Envelope = 0x86,
    Capture = 0x87,
}
