"""Writes the sample log: the scenario `sample_drive` without Handrail, as a data logger would have recorded it."""

import math

from handrail import load_config
from handrail.resources import shipped
from handrail.sim.run import simulate, unassisted
from handrail.sim.scenario import load_scenario

TITLE = "# Simulated, not recorded in a car: Handrail's scenario sample_drive, driven without assistance."


def row(frame, vehicle):
    ego, driver, lane, (lead,) = frame.ego, frame.driver, frame.lane, frame.obstacles
    return {
        "Time (s)": f"{frame.time:.2f}",
        "VehSpd (km/h)": f"{3.6 * ego.speed:.2f}",
        "YawRate (deg/s)": f"{math.degrees(ego.yaw_rate):.2f}",
        "LongAccel (m/s2)": f"{ego.acceleration:.2f}",
        "SteeringWheelAngle (deg)": f"{math.degrees(driver.steer * vehicle.steering_ratio):.1f}",
        "AccelPedal (%)": f"{100 * driver.throttle:.0f}",
        "BrakeSwitch": f"{driver.brake > 0:d}",
        "LaneOffset (m)": f"{lane.offset:.3f}",
        "LaneHeading (deg)": f"{math.degrees(lane.heading):.2f}",
        "LaneWidth (m)": f"{lane.width:.2f}",
        "LaneCurvature (1/m)": f"{lane.curvature[0]:.5f}",
        "LeadGap (m)": f"{lead.x - 0.5 * lead.length - vehicle.cg_to_front_bumper:.2f}",
        "LeadRelSpeed (m/s)": f"{lead.vx - ego.speed:.2f}",
    }


def sample_log():
    scenario, rows = load_scenario("sample_drive"), []
    config = load_config(overrides=scenario.settings())

    def log(frame):
        rows.append(row(frame, config.vehicle))
        return unassisted(frame)

    simulate(scenario, config, log)
    return "\n".join([TITLE, ",".join(rows[0]), *(",".join(one.values()) for one in rows), ""])


if __name__ == "__main__":
    (shipped("config") / "samples" / "simulated_drive.csv").write_text(sample_log())
