import pytest
import torch

from bedside_models.training.networks.rhythm import MinuteJudge, Network, Shape, views


@pytest.mark.parametrize(
    ("dilations", "histories_min", "ahead", "after_min"),
    [((1, 2, 4, 8), (6, 17), 8, 5), ((1, 2, 4), (4, 17), 0, 2), ((1,), (3,), 4, 3)],
)
def test_the_judge_leaves_out_only_what_its_minutes_do_not_depend_on(
    dilations, histories_min, ahead, after_min
):
    torch.manual_seed(0)
    shape = Shape(stem=(4, 4, 8), dilations=dilations, histories_min=histories_min, ahead=ahead)
    network, minutes = Network(shape).eval(), 3
    trusted = (torch.rand(2, 1, 120 * (25 + minutes + after_min)) > 0.1).float()
    rows = torch.cat([0.1 * torch.randn_like(trusted) * trusted, trusted], dim=1)
    with torch.no_grad():
        for weights in network.parameters():
            if weights.ndim > 1:  # large enough that the answers differ
                torch.nn.init.kaiming_normal_(weights, a=0.5)
        whole = network(views(rows))[0][:, 3 * 25 + 1 :: 3][:, :minutes].flatten().sigmoid()
        judged = MinuteJudge(network, 25, after_min)(rows)
    assert whole.std() > 1e-3
    assert judged.tolist() == pytest.approx(whole.tolist(), abs=1e-5)
