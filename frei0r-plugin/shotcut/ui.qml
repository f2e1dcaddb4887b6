// Shotcut's panel: a row for each entry of controls.js.
import QtQuick 2.12
import QtQuick.Controls 2.12
import QtQuick.Layouts 1.12
import Shotcut.Controls 1.0 as Shotcut
import "controls.js" as Controls

Item {
    id: panel

    property var browsing
    property var dialog

    function store(row, value) {
        row.value = value;
        filter.set(row.control.name, value);
    }

    // Shotcut has a file dialog of its own since it moved to Qt 6, where Qt 5's is gone.
    function makeDialog() {
        try {
            return Qt.createQmlObject("import org.shotcut.qml 1.0; FileDialog {}", panel);
        } catch (absent) {
            return Qt.createQmlObject("import QtQuick.Dialogs 1.2; FileDialog {}", panel);
        }
    }

    function browse(row) {
        browsing = row;
        if (!dialog) {
            dialog = makeDialog();
            dialog.accepted.connect(function() {
                const chosen = String(dialog.selectedFile || dialog.fileUrl);
                const isUrl = chosen.startsWith("file://");
                store(browsing, isUrl ? decodeURIComponent(chosen.substring(7)) : chosen);
            });
        }
        dialog.open();
    }

    width: 350
    height: rows.implicitHeight + 16

    ColumnLayout {
        id: rows

        anchors.left: parent.left
        anchors.right: parent.right
        anchors.top: parent.top
        anchors.margins: 8

        Repeater {
            model: Controls.all.length

            RowLayout {
                id: row

                readonly property var control: Controls.all[index]
                property var value: filter.get(control.name) || control.initial

                Label {
                    text: row.control.title
                    horizontalAlignment: Text.AlignRight
                    Layout.preferredWidth: 90

                    Shotcut.HoverTip {
                        text: row.control.help
                    }
                }

                Loader {
                    sourceComponent: ({ number: slider, choice: list, picture: file })[row.control.type]
                    Layout.fillWidth: true
                }

                Shotcut.UndoButton {
                    onClicked: store(row, row.control.initial)
                }

                Component {
                    id: slider

                    Shotcut.SliderSpinner {
                        id: spinner

                        property bool ready: false

                        minimumValue: row.control.low
                        maximumValue: row.control.high
                        decimals: row.control.decimals
                        stepSize: Math.pow(10, -decimals)
                        onValueChanged: if (ready && value !== Number(row.value)) store(row, value)
                        Component.onCompleted: {
                            value = Number(row.value);
                            ready = true;
                        }

                        Connections {
                            function onValueChanged() {
                                spinner.value = Number(row.value);
                            }

                            target: row
                        }
                    }
                }

                Component {
                    id: list

                    Shotcut.ComboBox {
                        model: row.control.choices
                        currentIndex: row.control.choices.indexOf(row.value)
                        onActivated: store(row, currentText)
                    }
                }

                Component {
                    id: file

                    Shotcut.Button {
                        text: row.value ? row.value.split("/").pop() : "Choose a picture..."
                        onClicked: browse(row)
                    }
                }
            }
        }
    }
}
