"""A small car's DBC and mapping, for the tests of the CAN sender."""

import struct

import can

COUNT = "Count 56|4@1+ (1,0)"
MESSAGES = {
    (0x100, "Steer"): ["Angle 0|16@1- (0.0001,0) rad", "On 16|1@1+ (1,0)", "State 24|2@1+ (1,0)", "Bad 32|1@1+ (1,0)"],
    (0x101, "Brake"): ["Slow 0|8@1+ (0.1,0) m/s2", "Turn 8|16@1- (1,0)", "Warn 24|1@1+ (1,0)"],
    (0x110, "Report"): ["Angle 0|16@1- (0.0002,0) rad", "SteerBad 16|1@1+ (1,0)", "BrakeBad 17|1@1+ (1,0)"],
    (0x120, "Pedal"): ["Gas 0|8@1+ (1,0) %"],
}
COMMANDS = {"steer": "Steer.Angle", "armed": "Steer.On", "status": "Steer.State", "fault": "Steer.Bad"}
COMMANDS |= {"brake": "Brake.Slow", "yaw_moment": "Brake.Turn", "warning": "Brake.Warn"}
REPORTS = {"steer_feedback": "Report.Angle", "steer_fault": "Report.SteerBad", "brake_fault": "Report.BrakeBad"}
CONTROLS = {"throttle": "Pedal.Gas", "driver_steer": "Report.Angle"}
FULL = can.CanOperationError("the queue is full")


def report(wire, angle=0.0, steer=False, brake=False):
    data = struct.pack("<hB5x", round(angle / 0.0002), steer + 2 * brake)
    wire.coming.append(can.Message(arbitration_id=0x110, is_extended_id=False, data=data))


def counts(wire, identifier=0x100):
    return [frame.data[7] for frame in wire.sent if frame.arbitration_id == identifier]
